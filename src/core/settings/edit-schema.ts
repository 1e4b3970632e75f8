import { z } from 'zod';
import { SERIES } from '../series/names.js';
import { date, period } from './fields.js';

const about = {
  series: z.enum(SERIES).optional(),
  reason: z
    .string()
    .trim()
    .min(1)
    .max(200)
    .regex(/^\P{Cc}*$/u, 'expected one line of text')
    .optional(),
};

export const exclusions = z.array(
  z.union([date, z.strictObject({ date, ...about }), period.safeExtend(about)], {
    error: 'expected a date written YYYY-MM-DD, {date} or {from, to}, with any "series" and "reason"',
  }),
);

export const replacements = z.array(z.strictObject({ date, value: z.number().min(0), ...about }));
