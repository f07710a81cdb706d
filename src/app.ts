import { randomUUID } from 'node:crypto';
import { join, resolve } from 'node:path';
import type { Container } from 'inversify';
import type { Observable } from 'rxjs';
import { CommandBus, type Commands } from './commands/command-bus.js';
import { containerOf, readSide, writeSide } from './composition/container.js';
import { localSession, OpenOptions, type SessionOptions } from './composition/options.js';
import type { Session } from './domain/access/session.js';
import type { RecordedEvent } from './domain/events.js';
import { DEFAULT_LIMITS } from './domain/limits.js';
import { ActivityManager } from './managers/activities.js';
import { IconManager } from './managers/icons.js';
import { InstanceManager } from './managers/instances.js';
import { ResourceManager } from './managers/resources.js';
import { RevisionManager } from './managers/revisions.js';
import { TemplateManager } from './managers/templates.js';
import { readShape } from './messages/shape.js';
import { systemClock } from './platform/system-clock.js';
import { ProjectionRunner, type RebuildProgress } from './projections/runner.js';
import { EventFeed, type FeedOptions } from './queries/event-feed.js';
import { OpenIterators } from './queries/iterators/open-iterators.js';
import { QueryBus, type Queries } from './queries/query-bus.js';
import { Aggregates } from './store/aggregates.js';
import type { Store } from './store/ports.js';
import { SnapshotFiles } from './store/snapshots.js';
import { openSqliteStore } from './store/sqlite/store.js';
import { Blobs } from './store/blobs.js';
import { EventLog } from './store/event-log.js';
import type { Clock } from './domain/clock.js';
import { WorkerManager } from './managers/workers.js';
import { CLOCK, STORE } from './store/tokens.js';

const UPLOAD_GRACE_MS = 5000;

export interface Projections {
  /** Builds every read model again from the log. Queries keep being answered meanwhile. */
  rebuild(options?: { onProgress?: (progress: RebuildProgress) => void }): Promise<void>;
  /** Resolves once every read model holds every acknowledged event. Queries wait for theirs by themselves. */
  catchUp(): Promise<void>;
}

/** One node of the engine, on one data folder. */
export class Graftwork {
  readonly commands: Commands;
  readonly queries: Queries;
  readonly projections: Projections;
  readonly revisions: RevisionManager;
  readonly resources: ResourceManager;
  readonly icons: IconManager;
  readonly activities: ActivityManager;
  readonly templates: TemplateManager;
  readonly instances: InstanceManager;
  readonly workers: WorkerManager;
  private closing?: Promise<void>;

  private constructor(private readonly container: Container) {
    const runner = container.get(ProjectionRunner);
    this.commands = container.get(CommandBus);
    this.queries = container.get(QueryBus);
    this.projections = {
      rebuild(options) {
        container.get(Aggregates).forget();
        return runner.rebuild(options?.onProgress);
      },
      catchUp: () => runner.catchUp(),
    };
    this.revisions = new RevisionManager(this);
    this.resources = new ResourceManager(this);
    this.icons = new IconManager(this);
    this.activities = new ActivityManager(this);
    this.templates = new TemplateManager(this);
    this.instances = new InstanceManager(this);
    const [clock, { changes }] = [container.get<Clock>(CLOCK), container.get(EventLog)];
    this.workers = new WorkerManager(this, { commands: this.commands, clock, changes, logger: console });
    runner.start();
  }

  static async open(options: OpenOptions): Promise<Graftwork> {
    const { data, limits, clock = systemClock } = readShape(OpenOptions, options, 'options');
    const views = resolve(data, 'views');
    const foundations = {
      store: await openSqliteStore(resolve(data, 'events.db')),
      snapshots: new SnapshotFiles(join(views, 'snapshots')),
      limits: { ...DEFAULT_LIMITS, ...limits },
      clock,
      newId: randomUUID,
    };
    return new Graftwork(containerOf(writeSide(foundations), readSide(views)));
  }

  /** A session for code in this process, which is trusted to say who acts. */
  localSession(agent: string, options?: SessionOptions): Session {
    return localSession(agent, options);
  }

  /** The committed events that the session may read: first those in the log, then new ones. */
  events(session: Session, options?: FeedOptions): Observable<RecordedEvent> {
    return this.container.get(EventFeed).observe(session, options);
  }

  /** Waits for the commands and queries under way, and turns away more. It may be called again. */
  close(): Promise<void> {
    return (this.closing ??= this.shutDown());
  }

  private async shutDown(): Promise<void> {
    const { container } = this;
    await this.workers.stopAll();
    const cancel = container
      .get<Clock>(CLOCK)
      .after(UPLOAD_GRACE_MS, () => container.get(Blobs).abortUploads());
    await Promise.all([container.get(CommandBus).inFlight.close(), container.get(QueryBus).inFlight.close()]);
    cancel();
    container.get(EventFeed).close();
    await container.get(OpenIterators).closeAll();
    await container.get(ProjectionRunner).stop();
    await container.get<Store>(STORE).close();
  }
}
