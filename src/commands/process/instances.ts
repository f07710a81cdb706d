import { changeInstance } from '../../domain/process/adapting.js';
import type { Change } from '../../domain/process/changes/operations.js';
import { instance } from '../../domain/process/instance.js';
import { environmentOf } from '../../domain/process/loading.js';
import type { Values } from '../../domain/process/model.js';
import { startInstance } from '../../domain/process/running.js';
import { template } from '../../domain/process/template.js';
import { changes } from '../../messages/change-shapes.js';
import { Declare } from '../../messages/message.js';
import { values } from '../../messages/outline-shapes.js';
import { name, optional, serial, text, uuid } from '../../messages/rules.js';
import { Is } from '../../messages/shape.js';
import { Command, handle } from '../command.js';
import { onCase } from './on-case.js';
import type { Changed } from './templates.js';

@Declare('StartInstance', 'operator', 'Starts an instance of a released template.')
export class StartInstance extends Command<StartInstance, { id: string }> {
  @Is(uuid) template!: string;
  @Is(optional(serial)) version?: number;
  @Is(optional(values)) data?: Values;
  @Is(optional(name)) businessKey?: string;
}

handle(StartInstance, async (command, context) => {
  const id = context.newStreamId();
  await context.execute(instance(id), async () =>
    startInstance(
      await context.aggregates.read(template(command.template)),
      command,
      await environmentOf(context),
    ),
  );
  return { id };
});

@Declare('ChangeInstance', 'changer', 'Applies a list of changes to one instance, whole or not at all.')
export class ChangeInstance extends Command<ChangeInstance, Changed> {
  @Is(uuid) instance!: string;
  @Is(changes) changes!: Change[];
  @Is(optional(text)) reason?: string;
}

handle(ChangeInstance, async (command, context) => {
  const environment = await environmentOf(context);
  const { events } = await onCase(context, command.instance, (current) =>
    changeInstance(current, command, environment),
  );
  return { nodes: events.flatMap(({ type, data }) => (type === 'InstanceChanged' ? data.steps : [])) };
});
