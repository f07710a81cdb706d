import type { Option, Way } from './net.js';

export function firstOrder({ options }: Way): number {
  return options.reduce((least, { order }) => Math.min(least, order), Infinity);
}

export function labelOf({ options }: Way): string {
  return options
    .toSorted((a, b) => a.order - b.order)
    .map(({ label }) => label)
    .join(' / ')
    .slice(0, 1000);
}

export function hasDefault({ options }: Way): boolean {
  return options.some(({ isDefault }) => isDefault);
}

function operand(condition: string): string {
  return `(${condition.replace(/^\s*=/, '')})`;
}

/**
 * The condition under which a split takes one of `options` rather than one of `rivals`. The first condition that
 * holds wins, so an earlier rival has to be ruled out.
 */
function conditionFor(options: Option[], rivals: Option[]): string | undefined {
  const terms = options.flatMap(({ condition, order }) => {
    if (condition === undefined) return [];
    const ruledOut = rivals.flatMap((rival) =>
      rival.condition !== undefined && rival.order < order ? `not${operand(rival.condition)}` : [],
    );
    return ruledOut.length === 0 ? condition : [operand(condition), ...ruledOut].join(' and ');
  });
  return terms.length > 1 ? terms.map(operand).join(' or ') : terms[0];
}

/** The condition of one way in a choice whose ways are tried in order, and the default last. */
export function branchCondition(way: Way, ways: Way[]): string | undefined {
  if (hasDefault(way)) return undefined;
  const triedLater = ways.filter((other) => hasDefault(other) || firstOrder(other) > firstOrder(way));
  return conditionFor(
    way.options,
    triedLater.flatMap(({ options }) => options),
  );
}

export function repeatCondition(back: Way, exits: Option[]): string | undefined {
  if (!hasDefault(back)) return conditionFor(back.options, exits);
  const leaving = conditionFor(exits, back.options);
  return leaving === undefined ? undefined : `not${operand(leaving)}`;
}
