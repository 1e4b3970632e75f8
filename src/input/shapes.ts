import { z } from 'zod';
import { shown } from '../base/addresses.js';
import { EpirefitError } from '../base/errors.js';
import { packagePath } from '../base/package.js';
import { validate } from '../core/settings/validate.js';
import { readJson } from './json-file.js';

/** One feature of a map. */
export interface Shape {
  /** Its id and its properties, as text. */
  names: Record<string, string>;
  /** The outlines of its polygons and their holes, in the file's own coordinates. */
  rings: number[][][];
}

const polygon = z.array(z.array(z.array(z.number()).min(2)));

const collection = z.object({
  features: z.array(
    z.object({
      id: z.unknown().optional(),
      properties: z.record(z.string(), z.unknown()).nullish(),
      geometry: z.object({ type: z.string(), coordinates: z.unknown().optional() }).nullish(),
    }),
  ),
});

/** Reads the polygons of a GeoJSON feature collection. The demo's map is drawn only for the demo, since no other places have its codes. */
export async function readShapes(source = packagePath('examples/demo/simulated-map.geojson')): Promise<Shape[]> {
  const remedy = 'Give a GeoJSON FeatureCollection of polygons; convert TopoJSON or a shapefile first.';
  const where = `The map ${shown(source)}`;
  const shapes = validate(collection, await readJson(source, remedy), where).features.flatMap(
    ({ id, properties, geometry }) => {
      if (geometry?.type !== 'Polygon' && geometry?.type !== 'MultiPolygon') return [];
      const polygons = geometry.type === 'Polygon' ? [geometry.coordinates] : geometry.coordinates;
      const names = Object.entries({ ...properties, '': id }).filter(([, value]) =>
        ['string', 'number'].includes(typeof value),
      );
      return {
        names: Object.fromEntries(names.map(([key, value]) => [key, String(value)])),
        rings: validate(z.array(polygon), polygons, where).flat(),
      };
    },
  );
  if (!shapes.length) throw new EpirefitError('settings', `${where} has no polygons.`, remedy);
  return shapes;
}
