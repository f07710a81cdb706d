/** A duration, an instant, a cycle or a cron line, with the zone whose calendar it goes by. */
export interface Timer {
  timer: string;
  /** By default, UTC. */
  zone?: string;
}

/** The calendar of timers, which the outer layers supply. All times are ISO instants. Each method throws the reason. */
export interface Schedules {
  /** When a timer that begins at `since` is first due. */
  first(timer: Timer, since: string): string;
  /**
   * When a cycle that has fired `fired` times, last for `due`, is next due after `now`. What it has missed is
   * passed over. Undefined if it is no cycle, or has ended.
   */
  next(
    timer: Timer,
    last: { due: string; fired: number },
    now: string,
  ): { due: string; fired: number } | undefined;
}
