import { problem, type ReportEntry } from '../../domain/report.js';
import type { Store, StoredEvent } from '../ports.js';

/** Watches a log go by, for events that are missing from it. */
export class Continuity {
  private readonly versions = new Map<string, number>();
  private position = 0;

  constructor(private readonly store: Pick<Store, 'isDense'>) {}

  get streams(): number {
    return this.versions.size;
  }

  gapsBefore({ stream, streamVersion, position }: StoredEvent): ReportEntry[] {
    const [version, next] = [(this.versions.get(stream) ?? 0) + 1, this.position + 1];
    this.versions.set(stream, streamVersion);
    this.position = position;
    if (streamVersion !== version)
      return [
        problem('STREAM_GAP', `Stream "${stream}" has event ${streamVersion} where ${version} belongs.`, [
          stream,
        ]),
      ];
    // A stream that has lost its end shows only here.
    if (!this.store.isDense || position === next) return [];
    return [
      problem('LOG_GAP', `The log lacks the positions from ${next} to ${position - 1}. Restore a backup.`, [
        next,
      ]),
    ];
  }
}
