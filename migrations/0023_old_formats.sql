-- Brings what earlier releases stored into the one format that the code reads. The part that needs Node's time zones and
-- the making of ids follows in src/store/old-formats.ts.

-- It works on a state's text, since a packed one has gaps for its numbers. A field that a state may lack is written before
-- the others of its object: where a key stands twice, the last one counts.
create function refit.in_new_format(step text, state text, version text) returns text language plpgsql immutable as $$
declare
  names text[];
  -- These releases took every flow to be recurrent, and 0.1.0 fitted only cases.
  fit text := '"series":"cases","smoothingWeight":0,"waves":{"recurrence":1,"excess":0,"sustained":0,"usual":1e30},';
begin
  if step in ('tracking', 'nowcast') then
    foreach names slice 1 in array array[
      ['prospects', 'panelForecasts'], ['spreads', 'meanErrors'], ['track', 'windowFit'],
      ['steadiness', 'smoothingWeight'], ['pace', 'priorScale'], ['misfit', 'residual']
    ] loop
      state := replace(state, '"' || names[1] || '":', '"' || names[2] || '":');
    end loop;
  end if;
  return case
    -- An outlook's paths could count the same people any number of times.
    when step = 'outlook' then replace(state, '"now":', '"spent":0,"kept":0,"now":')
    when version = '0.3.0' and state !~ '"windowFit": ?null' then state
    when step = 'tracking' then
      '{"causes":{},"admissions":null,' || regexp_replace(substr(state, 2), '"(windowFit|admissions)": ?\{', '\&' || fit, 'g')
    when step = 'forecast' then regexp_replace(state, '"fitted": ?\{', '\&"rt":[],')
    when step = 'scenarios' then replace(state, '"plan":', '"series":"cases","assumedBeds":["ward","icu"],"plan":')
    else state
  end;
end
$$;

update refit.steps set state = refit.in_new_format(name, state::text, version)::jsonb
from refit.runs where id = run_id and name in ('tracking', 'nowcast', 'outlook', 'forecast', 'scenarios');

update refit.packed_runs set steps = (
  select coalesce(json_agg(json_build_object(
    'name', name, 'position', one.position, 'reports', reports,
    'state', jsonb_set(state::jsonb, '{0}', to_jsonb(refit.in_new_format(name, state ->> 0, version))))), '[]')
  from refit.listed_steps(steps) one
) from refit.runs where id = run_id;

drop function refit.in_new_format;

-- 0.1.0 never counted beds.
update refit.runs set overflows = (select jsonb_agg('{"assumed": true}' || one) from jsonb_array_elements(overflows) one)
where overflows @? '$[*] ? (!exists(@.assumed))';
