import * as g from '../../src/index.js';
import { idOf } from '../../src/testing/index.js';
import { outline } from './outlines.js';

export const [template, instance] = [idOf(1), idOf(2)];

export const designed = (flow, more) => [
  new g.CreateTemplate({ outline: outline(flow, more) }),
  new g.ReleaseTemplate({ template }),
];
export const started = (flow, more, data) => [
  ...designed(flow, more),
  new g.StartInstance({ template, data }),
];

/** A command on one node of the scenario's instance. */
export const on = (Command, node, more) => new Command({ instance, node, ...more });

export const becomes = (node, name, state, more) => ({ node, name, state, ...more });
export const offered = (node, name, work) =>
  becomes(node, name, 'ACTIVATED', { work: { kind: 'step', ...work } });
export const running = (node, name, more) =>
  becomes(node, name, 'RUNNING', { agent: 'tester', reads: [], ...more });
export const completed = (node, name, outputs = {}) => becomes(node, name, 'COMPLETED', { outputs });
export const progress = (type, node, ...transitions) => ({ type, data: { node, transitions } });
