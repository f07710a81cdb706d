import { is, type Element } from './document.js';

/** What triggers an event, or what it throws, such as `Timer` or `Terminate`. */
export function triggersOf({ eventDefinitions = [], eventDefinitionRef = [] }: Element): string[] {
  return [...eventDefinitions, ...eventDefinitionRef].map(({ $type }) =>
    $type.replace(/^bpmn:|EventDefinition$/g, ''),
  );
}

export function isLink(element: Element): boolean {
  return triggersOf(element).includes('Link');
}

/** Why an element cannot be kept, with a way round it. */
export function obstacleIn(element: Element, isNested: boolean): string | undefined {
  const triggers = triggersOf(element);
  if (is(element, 'BoundaryEvent'))
    return 'a step cannot be interrupted. Model its outcome with an exclusive gateway after it';
  if (is(element, 'InclusiveGateway', 'ComplexGateway')) return 'use exclusive and parallel gateways instead';
  if (element.eventGatewayType === 'Parallel') return 'it waits for several events at once';
  if (element.loopCharacteristics && is(element.loopCharacteristics, 'MultiInstanceLoopCharacteristics')) {
    return 'it is multi-instance. Use a loop, or a parallel block';
  }
  if (element.triggeredByEvent) return 'an event starts it, not the flow';
  if (element.isForCompensation || triggers.includes('Compensate')) return 'there is no compensation';
  if (is(element, 'AdHocSubProcess', 'Transaction')) return 'only plain sub-processes are inlined';
  if (Math.max(element.startQuantity ?? 1, element.completionQuantity ?? 1) > 1)
    return 'it takes or gives several tokens';
  if (
    isNested &&
    is(element, 'EndEvent') &&
    triggers.some((trigger) => trigger === 'Error' || trigger === 'Cancel')
  ) {
    return 'it throws out of its sub-process';
  }
  return is(element, 'Activity', 'Event', 'Gateway') ? undefined : 'it is no part of a process';
}
