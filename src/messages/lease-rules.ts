import { integer, optional } from './rules.js';

const WEEK_MS = 7 * 24 * 60 * 60 * 1000;

export const leaseMs = optional(integer(1, WEEK_MS));
export const attempts = optional(integer(1, 1000));
export const backoffMs = optional(integer(0, WEEK_MS));
