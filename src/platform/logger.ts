import { destination, pino } from 'pino';
import type { Logger } from '../domain/logger.js';

/** JSON lines on standard error, which leaves standard output to results. */
export function createLogger(name: string, level = 'warn'): Logger {
  return pino({ name, level }, destination({ fd: 2, sync: true }));
}
