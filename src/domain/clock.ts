/** Time as the outer layers are given it. Decisions get the current time as a value. */
export interface Clock {
  /** Milliseconds since 1970. */
  now(): number;
  /** Runs `task` once after `ms`, without keeping the process alive. Returns a function that cancels it. */
  after(ms: number, task: () => void): () => void;
}

export function isoTime(ms: number): string {
  return new Date(ms).toISOString();
}
