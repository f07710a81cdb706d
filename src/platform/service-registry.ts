import { Container } from 'inversify';
import type { Clock } from '../domain/clock.js';
import {
  AbortServiceException,
  InvalidStateException,
  messageOf,
  UnknownEntityException,
} from '../domain/errors.js';
import type { Logger } from '../domain/logger.js';
import { membershipOf, type InjectedService } from './injected-service.js';

export interface Services {
  /** A service by its type name. */
  get(type: string): InjectedService;
  /** The services that are running, in the order of their start. */
  list(): InjectedService[];
}

export interface RegistrySettings {
  clock: Clock;
  logger: Logger;
  cluster?: string;
  node?: string;
}

/** How long one hook may take in an emergency shutdown. */
const EMERGENCY_MS = 1000;

/** Starts services after those that they require, and shuts them down in reverse. */
export class ServiceRegistry implements Services {
  private readonly container = new Container();
  private readonly running: InjectedService[] = [];
  private stopping?: Promise<void>;
  private emergency = false;
  /** Puts the hook under way on an emergency's terms. */
  private overtake?: () => void;

  constructor(private readonly settings: RegistrySettings) {}

  get(type: string): InjectedService {
    if (!this.container.isBound(type)) throw new UnknownEntityException(`There is no service ${type}.`);
    return this.container.get(type);
  }

  list(): InjectedService[] {
    return [...this.running];
  }

  /** If one service fails, those that have started are shut down again. */
  async start(services: readonly InjectedService[]): Promise<void> {
    for (const service of services) {
      const type = service.getTypeName();
      if (this.container.isBound(type))
        throw new AbortServiceException(`Two services have the type name ${type}.`);
      if (service.ping() > 0) throw new AbortServiceException(`The service ${type} is already running.`);
      this.container.bind(type).toConstantValue(service);
    }
    for (const service of this.startOrder(services)) {
      try {
        await this.startOne(service);
      } catch (cause) {
        await this.stop(false);
        if (cause instanceof AbortServiceException) throw cause;
        throw new AbortServiceException(
          `The service ${service.getTypeName()} could not start: ${messageOf(cause)}`,
          { cause },
        );
      }
    }
  }

  /** A hook that fails is logged, and keeps no other service from shutting down. An emergency overtakes a stop under way. */
  stop(emergency: boolean): Promise<void> {
    if (emergency && !this.emergency) {
      this.emergency = true;
      this.overtake?.();
    }
    // It begins a moment later, so that a hook which calls close() finds this stop and begins no second one.
    return (this.stopping ??= Promise.resolve().then(() => this.stopAll()));
  }

  private async stopAll(): Promise<void> {
    const services = this.running.toReversed();
    for (const service of services) await this.call(service, 'preShutdown');
    for (const service of services) {
      membershipOf(service).startedAt = -1;
      await this.call(service, 'shutdown');
      this.running.pop();
    }
  }

  private startOrder(services: readonly InjectedService[]): Set<InjectedService> {
    const order = new Set<InjectedService>();
    const visit = (service: InjectedService, path: string[]): void => {
      const type = service.getTypeName();
      if (order.has(service)) return;
      if (path.includes(type)) {
        const cycle = [...path.slice(path.indexOf(type)), type].join(' -> ');
        throw new AbortServiceException(
          `Services require each other at start-up: ${cycle}. Make one a runtime requirement.`,
        );
      }
      for (const required of service.getStartupRequiredServices()) {
        if (!this.container.isBound(required))
          throw new AbortServiceException(`${type} requires the service ${required}, which is missing.`);
        visit(this.get(required), [...path, type]);
      }
      order.add(service);
    };
    for (const service of services) visit(service, []);
    return order;
  }

  private async startOne(service: InjectedService): Promise<void> {
    const { clock, cluster, node } = this.settings;
    const localUris = [`local:///${encodeURIComponent(service.getTypeName())}`];
    const provide = (type: string) => this.provide(service, type);
    const membership = Object.assign(membershipOf(service), {
      startedAt: 0,
      localUris,
      cluster,
      node,
      provide,
    });
    const globalUris = this.running.flatMap((each) => membershipOf(each).globalUris ?? []);
    await service.init([...localUris], globalUris.length > 0 ? globalUris : null);
    await service.start();
    membership.startedAt = Math.max(clock.now(), 1);
    this.running.push(service);
  }

  private provide(asker: InjectedService, type: string): InjectedService {
    const cannot = `${asker.getTypeName()} cannot get ${type}:`;
    if (asker.getStartupRequiredServices().includes(type)) return this.get(type);
    if (!asker.getRuntimeRequiredServices().includes(type)) {
      throw new InvalidStateException(`${cannot} it has not declared it as a required service.`);
    }
    if (!this.running.includes(asker)) {
      throw new InvalidStateException(
        `${cannot} it is only a runtime requirement. Require it at start-up to use it now.`,
      );
    }
    const service = this.get(type);
    if (this.stopping && !(this.running.includes(service) && membershipOf(service).startedAt > 0))
      throw new InvalidStateException(`${cannot} that service is not running any more.`);
    return service;
  }

  private async call(service: InjectedService, hook: 'preShutdown' | 'shutdown'): Promise<void> {
    let timer: NodeJS.Timeout | undefined;
    const patience = new Promise<never>((_, reject) => {
      const limit = () => {
        timer = setTimeout(() => reject(new Error('it took too long for an emergency')), EMERGENCY_MS);
      };
      if (this.emergency) limit();
      this.overtake = () => {
        limit();
        membershipOf(service).hurry?.();
      };
    });
    try {
      await Promise.race([service[hook](this.emergency), patience]);
    } catch (error) {
      this.settings.logger.error(
        `${hook} of the service ${service.getTypeName()} failed: ${messageOf(error)}`,
      );
    } finally {
      this.overtake = undefined;
      clearTimeout(timer);
    }
  }
}
