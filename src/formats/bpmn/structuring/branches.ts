import type { Junction, Link } from '../net.js';
import type { Region, Regions } from './regions.js';

/** It does nothing but lead back into a cycle. */
function isReturn({ leaving, returning, branchesOff }: Region): boolean {
  return leaving > 0 && leaving === returning && !branchesOff;
}

/** The ways back and on, if a choice ends a plain loop to `head`. */
export function loopAt(
  split: Junction,
  head: Junction | undefined,
  regions: Regions,
): [Link, Link] | undefined {
  if (split.outs.size !== 2 || regions.of(split).merges.length > 0) return undefined;
  const leadsBack = (link: Link) => regions.behind(link).leadsOnlyTo(head) && isReturn(regions.behind(link));
  const [back, on] = [[...split.outs].find(leadsBack), [...split.outs].find((link) => !leadsBack(link))];
  return back && on && [back, on];
}

/**
 * Of ways that never meet again, the one to go on with after the choice, while the others end in exits.
 * `next` is where the flow around the choice leads. Without `mayNest`, ways that could stay in it are taken out too.
 */
export function mainWay(
  split: Junction,
  regions: Regions,
  next: Junction | undefined,
  mayNest: boolean,
): Link | undefined {
  const ways = [...split.outs].map((link) => ({ link, region: regions.behind(link) }));
  const fits = ({ leaving, targets }: Region) =>
    next?.kind === 'sink' ? leaving === 0 : targets.length === 1 && targets[0] === next;
  if (mayNest && ways.every(({ region }) => fits(region))) return undefined;
  const onward = ways.filter(({ region }) => !isReturn(region));
  const continuing = onward.filter(({ region }) => region.leaving > 0);
  const [best, second] = (continuing.length > 0 ? continuing : onward).sort(
    (a, b) => b.region.splits - a.region.splits,
  );
  return best?.region.splits === second?.region.splits ? undefined : best?.link;
}

/** Of a split's merges, the one that can follow its stages rather than be one of them. */
export function lastMerge(merges: Junction[], regions: Regions): Junction | undefined {
  const last = merges.filter((merge) => !regions.of(merge).feedsSibling);
  const continuing = last.filter((merge) => regions.of(merge).leaving > 0);
  const [merge, rival] = continuing.length > 0 ? continuing : last;
  return rival ? undefined : merge;
}
