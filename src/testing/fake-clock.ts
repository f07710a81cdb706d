import type { Clock } from '../domain/clock.js';

/** A clock that moves only when told to. Pass it as `Graftwork.open({ clock })`. */
export class FakeClock implements Clock {
  private time: number;
  private readonly timers = new Set<{ at: number; task: () => void }>();

  constructor(start = '2026-01-01T00:00:00Z') {
    this.time = Date.parse(start);
  }

  now(): number {
    return this.time;
  }

  after(ms: number, task: () => void): () => void {
    const timer = { at: this.time + ms, task };
    this.timers.add(timer);
    return () => this.timers.delete(timer);
  }

  /** Moves on, and runs the tasks that fall due on the way, in order. */
  advance(ms: number): void {
    const end = this.time + ms;
    for (;;) {
      const [next] = [...this.timers].filter(({ at }) => at <= end).sort((a, b) => a.at - b.at);
      if (!next) break;
      this.timers.delete(next);
      this.time = Math.max(this.time, next.at);
      next.task();
    }
    this.time = end;
  }
}
