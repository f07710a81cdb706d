// Every export of these files is a command: the bus takes it, and the package exports it.
export * from './process/changes.js';
export * from './process/deploy.js';
export * from './process/instances.js';
export * from './process/leases.js';
export * from './process/steps.js';
export * from './process/templates.js';
export * from './repository/branches.js';
export * from './repository/entities.js';
export * from './repository/icons.js';
export * from './repository/resources.js';
export * from './repository/updates.js';
export * from './access.js';
export * from './messaging.js';
export * from './process/bpmn.js';
