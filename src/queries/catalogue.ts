// Every export of these files is a query: the bus takes it, and the package exports it.
export * from './process/due-steps.js';
export * from './process/instance-checks.js';
export * from './process/instances.js';
export * from './process/lists.js';
export * from './process/templates.js';
export * from './process/worklist.js';
export * from './repository/comparing.js';
export * from './repository/content.js';
export * from './repository/entities.js';
export * from './repository/history.js';
export * from './repository/iterating.js';
export * from './repository/revisions.js';
export * from './access.js';
export * from './messaging.js';
export * from './iterators/remote-use.js';
export * from './logs/logs.js';
export * from './process/bpmn.js';
