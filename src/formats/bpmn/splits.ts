import { normalised } from './conventions.js';
import { detailsOf, idOf, is, mention, nameOf, type Element, type Findings } from './document.js';
import type { Option } from './net.js';

export interface SplitContext {
  findings: Findings;
  /** True if a condition can be evaluated on the process's data. */
  isUsable: (expression: string) => boolean;
}

function conditionOn(flow: Element): string {
  return flow.conditionExpression?.body?.trim() ?? '';
}

/** How the flows out of an element are taken. It reports a mix that would be inclusive. */
export function splitKind(
  element: Element,
  flows: Element[],
  { findings }: SplitContext,
): 'exclusive' | 'parallel' {
  const conditional = flows.filter((flow) => flow.conditionExpression && flow !== element.default);
  const hasDefault = element.default !== undefined && flows.includes(element.default);
  if (
    is(element, 'ExclusiveGateway', 'EventBasedGateway', 'InclusiveGateway', 'ComplexGateway') &&
    flows.length > 1
  )
    return 'exclusive';
  if (flows.length === 1 || is(element, 'ParallelGateway')) {
    for (const flow of conditional.filter(
      (each) => !/^=?\s*(true)?$/.test(conditionOn(each)) && !detailsOf(element)?.single,
    )) {
      findings.add(
        'warning',
        'CONDITION_IGNORED',
        flow,
        `is always taken: its condition \`${conditionOn(flow)}\` has nothing to choose between.`,
      );
    }
    return is(element, 'ExclusiveGateway') ? 'exclusive' : 'parallel';
  }
  if (hasDefault && flows.length === 2) return 'exclusive';
  if (hasDefault || conditional.length > 0) {
    const remedy = 'Make one of two flows the default, or put an exclusive or parallel gateway after it.';
    const lost = hasDefault ? '' : ' If a default flow was meant, the file has lost it.';
    findings.add(
      'error',
      'INCLUSIVE_SPLIT',
      element,
      `has conditional flows out of it of which any number may be taken, so paths would run in parallel as at an inclusive gateway.${lost} ${remedy}`,
    );
  }
  return 'parallel';
}

function labelsFor(flows: Element[]): string[] {
  const used = new Set<string>();
  return flows.map((flow, index) => {
    const { targetRef } = flow;
    const guessed =
      normalised(conditionOn(flow)).replace(/^(true|false)$/, '') || (targetRef && nameOf(targetRef));
    let label = nameOf(flow) || guessed?.slice(0, 200) || `option ${index + 1}`;
    while (used.has(label)) label = `${label} (${index + 1})`;
    used.add(label);
    return label;
  });
}

/** The options of an exclusive split. It decides by itself only if every flow but the default has a usable condition. */
export function optionsOf(
  element: Element,
  flows: Element[],
  { findings, isUsable }: SplitContext,
): Option[] {
  const conditions = flows.filter((flow) => flow !== element.default).map(conditionOn);
  const isAutomatic =
    conditions.length > 0 && conditions.every((condition) => condition !== '' && isUsable(condition));
  const labels = labelsFor(flows);
  if (is(element, 'EventBasedGateway')) {
    findings.add(
      'warning',
      'EVENT_CHOICE',
      element,
      'becomes a choice: whoever sees the first event decides it through the API.',
    );
  } else if (!isAutomatic && flows.length > 1 && (conditions.some(Boolean) || !detailsOf(element))) {
    const why = conditions.some(Boolean)
      ? "its conditions are not all FEEL over the process's declared data"
      : 'it has no conditions';
    findings.add(
      conditions.some(Boolean) ? 'warning' : 'info',
      'MANUAL_DECISION',
      element,
      `is decided by a person, since ${why}.`,
    );
  }
  return flows.map((flow, order) => {
    const isDefault = flow === element.default;
    return {
      id: idOf(flow),
      order,
      label: labels[order] ?? mention(flow),
      isDefault,
      condition: isAutomatic && !isDefault ? conditionOn(flow) : undefined,
    };
  });
}
