import { LimitExceededException } from '../../domain/errors.js';

const MOST_RUNNING = 4;
/** One less, so that no agent can take every place. */
const MOST_RUNNING_EACH = MOST_RUNNING - 1;
const MOST_WAITING_EACH = 100;

interface Turn {
  agent: string;
  begin: () => void;
}

/** Shares the places for SQL queries among agents, so that one agent's queries wait behind each other only. */
export class SqlTurns {
  private readonly running = new Set<Turn>();
  private readonly waiting = new Set<Turn>();

  async take<T>(agent: string, work: () => Promise<T>): Promise<T> {
    if (countOf(agent, this.waiting) >= MOST_WAITING_EACH)
      throw new LimitExceededException('Too many of your SQL queries are waiting. Try again later.');
    const turn = await new Promise<Turn>((resolve) => {
      const mine: Turn = { agent, begin: () => resolve(mine) };
      this.waiting.add(mine);
      this.admit();
    });
    try {
      return await work();
    } finally {
      this.running.delete(turn);
      this.admit();
    }
  }

  /** Lets in the oldest query of the agents who run the fewest. */
  private admit(): void {
    if (this.running.size >= MOST_RUNNING) return;
    for (let share = 0; share < MOST_RUNNING_EACH; share++) {
      const next = [...this.waiting].find(({ agent }) => countOf(agent, this.running) === share);
      if (!next) continue;
      this.waiting.delete(next);
      this.running.add(next);
      return next.begin();
    }
  }
}

function countOf(agent: string, turns: Set<Turn>): number {
  return [...turns].filter((turn) => turn.agent === agent).length;
}
