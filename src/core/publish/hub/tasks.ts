import { z } from 'zod';

// A hubverse hub's tasks.json, as far as a submission needs it.

const values = z.array(z.union([z.string(), z.number()])).nullish();
const choices = z.object({ required: values, optional: values });

const outputType = z.object({
  output_type_id: choices.optional(),
  output_type_id_params: z
    .object({
      is_required: z.boolean().optional(),
      type: z.string().optional(),
      max_length: z.number().optional(),
      min_samples_per_task: z.int().min(1).max(10_000).optional(),
      max_samples_per_task: z.int().min(1).optional(),
      compound_taskid_set: z.array(z.string()).optional(),
    })
    .optional(),
  is_required: z.boolean().optional(),
  value: z
    .object({ type: z.string().optional(), minimum: z.number().optional(), maximum: z.number().optional() })
    .optional(),
});

const modelTask = z.object({
  task_ids: z.record(z.string(), choices),
  output_type: z.record(z.string(), outputType),
  target_metadata: z.array(
    z.object({
      target_id: z.string(),
      target_name: z.string().default(''),
      description: z.string().nullish(),
      target_keys: z.record(z.string(), z.union([z.string(), z.array(z.string())])).nullish(),
      target_units: z.string().nullish(),
      time_unit: z.string().nullish(),
    }),
  ),
});

/** Days from the round's date, or a date. */
const dueDay = z.union([z.number(), z.iso.date()]);

export const hubTasks = z.object({
  rounds: z.array(
    z.object({
      round_id_from_variable: z.boolean(),
      round_id: z.string(),
      model_tasks: z.array(modelTask),
      submissions_due: z.object({ start: dueDay.optional(), end: dueDay }).optional(),
    }),
  ),
});

export type HubTasks = z.infer<typeof hubTasks>;
export type ModelTask = z.infer<typeof modelTask>;
type Choices = z.infer<typeof choices>;

export function allowedIn(given: Choices | undefined): (string | number)[] {
  return [...(given?.required ?? []), ...(given?.optional ?? [])];
}

/** The value that an id takes where no forecast decides it: its only required one, or else its only one. */
export function soleValue(given: Choices): string | number | undefined {
  return [given.required ?? [], allowedIn(given)].find(({ length }) => length === 1)?.[0];
}

/** The output types that a task requires. Before version 4 of the schema, a required id made its type required. */
export function requiredOutputs({ output_type: types }: ModelTask): string[] {
  return Object.entries(types)
    .filter(
      ([, { is_required, output_type_id_params, output_type_id }]) =>
        is_required ?? output_type_id_params?.is_required ?? output_type_id?.required?.length,
    )
    .map(([type]) => type);
}
