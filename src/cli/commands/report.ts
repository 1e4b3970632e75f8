import { basename, dirname, parse } from 'node:path';
import { type Command, Option } from 'commander';
import { readShapes } from '../../input/shapes.js';
import { command } from '../options.js';
import { print, saveIn, say, warn } from '../output.js';
import { type Session, withSession } from '../session.js';
import { type PlaceFlag, placeOption, storedRegions } from '../stored-regions.js';

type Flags = PlaceFlag & { out?: string; map?: string };

export function mapOption(): Option {
  return new Option('--map <file>', "a GeoJSON file whose features have the regions' codes, ids or names").env(
    'EPIREFIT_MAP',
  );
}

async function report(session: Session, reference: string, { out, place, map }: Flags): Promise<void> {
  const { ids, group } = await storedRegions(session, reference, { place });
  const database = await session.services.database();
  const { briefingReport, regionReport } = await import('../../web/report.js');
  const path = out ?? `${group ? parse(reference).name : ids[0]}.html`;
  const write = (text: string): void => print(`Wrote ${saveIn(dirname(path), basename(path), text)}.`);
  if (!group) return write(await regionReport(database, ids[0]));
  const { text, hasMap } = await briefingReport(database, ids, await readShapes(map));
  write(text);
  if (hasMap) return;
  if (map) warn(`No feature of ${map} has the code, id or name of one of these places, so the briefing has no map.`);
  else say('It lists the places by trend. For a map, give --map a GeoJSON file that has their codes or names.');
}

export function addReportCommand(program: Command): void {
  command(
    program,
    'report <region>',
    "Write a region's page, or a group's weekly briefing, as one HTML file that needs no server",
    'report sao-paulo --out sao-paulo.html',
    'report us-influenza --map states.geojson',
  )
    .option('--out <file>', 'where to write it (default: REGION.html)')
    .addOption(placeOption())
    .addOption(mapOption())
    .action((reference: string, flags: Flags) => withSession((session) => report(session, reference, flags)));
}
