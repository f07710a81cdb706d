import { planInstanceChange } from '../../domain/process/adapting.js';
import type { Change } from '../../domain/process/changes/operations.js';
import { describeInstance, type Instance } from '../../domain/process/instance.js';
import { environmentOf } from '../../domain/process/loading.js';
import { reportOf, type CheckReport } from '../../domain/report.js';
import { changes } from '../../messages/change-shapes.js';
import { Declare } from '../../messages/message.js';
import { uuid } from '../../messages/rules.js';
import { Is } from '../../messages/shape.js';
import { answer, Query } from '../query.js';
import { fromCase } from './from-case.js';

@Declare('GetInstance', 'reader', 'Gives an instance with its graph, node states and data.')
export class GetInstance extends Query<GetInstance, Instance> {
  @Is(uuid) instance!: string;
}

answer(GetInstance, (query, context) =>
  fromCase(context, query.instance, ({ state, process }) => describeInstance(state, process)),
);

@Declare(
  'CheckInstanceChange',
  'reader',
  'Tells whether an instance would take a list of changes, and why not.',
)
export class CheckInstanceChange extends Query<CheckInstanceChange, CheckReport> {
  @Is(uuid) instance!: string;
  @Is(changes) changes!: Change[];
}

answer(CheckInstanceChange, async (query, context) => {
  const environment = await environmentOf(context);
  return fromCase(context, query.instance, (current) =>
    reportOf(planInstanceChange(current, query.changes, environment).entries),
  );
});
