import { hostname } from 'node:os';
import { InvalidStateException } from '../domain/errors.js';
import type { Logger } from '../domain/logger.js';
import { createLogger } from './logger.js';

export interface ServiceInstanceName {
  cluster?: string;
  node: string;
  instance: string;
}

/** @internal What a registry tells a service. It is kept apart, so that a subclass need not call `super`. */
export interface Membership {
  startedAt: number;
  localUris: string[];
  cluster?: string;
  node?: string;
  provide?: (type: string) => InjectedService;
  /** Set by a service that publishes the node, for those that start after it. */
  globalUris?: string[];
  /** Cuts short a hook of this service that is under way when an emergency begins. */
  hurry?: () => void;
}

const memberships = new WeakMap<InjectedService, Membership>();

/** @internal */
export function membershipOf(service: InjectedService): Membership {
  let membership = memberships.get(service);
  if (!membership) memberships.set(service, (membership = { startedAt: 0, localUris: [] }));
  return membership;
}

/** Extend it, and pass an instance to `Graftwork.open({ services })`. Each hook may be async. */
export class InjectedService {
  protected readonly logger: Logger;
  protected readonly startupRequiredServices: readonly string[];
  protected readonly runtimeRequiredServices: readonly string[];

  constructor(
    logger?: Logger | null,
    startupRequiredServices?: readonly string[] | null,
    runtimeRequiredServices?: readonly string[] | null,
  ) {
    this.logger = logger ?? createLogger(new.target.name);
    this.startupRequiredServices = [...(startupRequiredServices ?? [])];
    this.runtimeRequiredServices = [...(runtimeRequiredServices ?? [])];
  }

  /** The name by which other services require this one. */
  getTypeName(): string {
    return this.constructor.name;
  }

  getLogger(): Logger {
    return this.logger;
  }

  /** 0 before the start, then the start time in milliseconds, and -1 after the shutdown. */
  ping(): number {
    return membershipOf(this).startedAt;
  }

  getServiceInstanceName(): ServiceInstanceName {
    const { cluster, node = hostname() } = membershipOf(this);
    return { ...(cluster !== undefined && { cluster }), node, instance: `/${this.getTypeName()}` };
  }

  /** These start before this service, and stop after it. */
  getStartupRequiredServices(): string[] {
    return [...this.startupRequiredServices];
  }

  /** These can be asked for between this service's start and its shutdown, and may require it in turn. */
  getRuntimeRequiredServices(): string[] {
    const early = this.getStartupRequiredServices();
    return this.runtimeRequiredServices.filter((type) => !early.includes(type));
  }

  getLocalUris(): string[] {
    return [...membershipOf(this).localUris];
  }

  /** To abort the start, clean up and throw: `shutdown` will not be called. `globalUris` is null without HTTP. */
  init(localUris: string[] = [], _globalUris: string[] | null = null): void | Promise<void> {
    membershipOf(this).localUris = [...localUris];
  }

  start(): void | Promise<void> {
    const membership = membershipOf(this);
    if (!membership.provide) membership.startedAt = Date.now();
  }

  /** Called on all services before any is shut down. */
  preShutdown(_emergency: boolean): void | Promise<void> {
    return undefined;
  }

  shutdown(_emergency: boolean): void | Promise<void> {
    membershipOf(this).startedAt = -1;
  }

  /** A service that this one has declared. */
  // eslint-disable-next-line @typescript-eslint/no-unnecessary-type-parameters -- the caller knows the type by its name
  getService<Service extends InjectedService = InjectedService>(type: string): Service {
    const { provide } = membershipOf(this);
    if (!provide)
      throw new InvalidStateException(
        `${this.getTypeName()} cannot get ${type} before it is started by Graftwork.`,
      );
    return provide(type) as Service;
  }
}
