/** A part of an allowance, held until it is given back. */
export interface Share {
  /** Gives back all but `amount`. */
  keep(amount: number): void;
}

/** An amount that requests share. One that does not fit waits, and smaller ones may pass it. */
export class Allowance {
  private readonly waiting = new Set<() => void>();

  constructor(private free: number) {}

  /** `amount` must fit into the whole. */
  take(amount: number): Promise<Share> {
    const share: Share = {
      keep: (kept) => {
        if (kept >= amount) return;
        this.free += amount - kept;
        amount = kept;
        for (const attempt of this.waiting) attempt();
      },
    };
    return new Promise((resolve) => {
      const attempt = () => {
        if (amount > this.free) return;
        this.free -= amount;
        this.waiting.delete(attempt);
        resolve(share);
      };
      this.waiting.add(attempt);
      attempt();
    });
  }
}
