import type { Junction } from '../net.js';

interface Visit {
  junction: Junction;
  parent?: Visit;
  number: number;
  semi: number;
  /** The forest of Lengauer and Tarjan, and the visit with the least semidominator on the way up in it. */
  ancestor?: Visit;
  best?: Visit;
  bucket: Visit[];
  dominator?: Visit;
}

function bestAbove(visit: Visit): Visit {
  const path = [];
  for (let each = visit; each.ancestor?.ancestor; each = each.ancestor) path.push(each);
  for (const each of path.reverse()) {
    const above = each.ancestor?.best ?? each.ancestor;
    if (above && above.semi < (each.best ?? each).semi) each.best = above;
    each.ancestor = each.ancestor?.ancestor;
  }
  return visit.best ?? visit;
}

/**
 * For each junction, the nearest one that all ways to it pass. Each comes after its dominator. The algorithm is
 * Lengauer and Tarjan's, without recursion, since a file may be one chain of 25,000 elements.
 */
export function dominatorsFrom(source: Junction): Map<Junction, Junction | undefined> {
  const visits = new Map<Junction, Visit>();
  const stack: [Junction, Visit?][] = [[source]];
  for (let top = stack.pop(); top; top = stack.pop()) {
    const [junction, parent] = top;
    if (visits.has(junction) || junction.kind === 'sink') continue;
    const visit = { junction, parent, number: visits.size, semi: visits.size, bucket: [] };
    visits.set(junction, visit);
    for (const { to } of [...junction.outs].reverse()) stack.push([to, visit]);
  }
  const order = [...visits.values()];
  for (const visit of order.toReversed()) {
    const { parent, junction } = visit;
    if (!parent) continue;
    for (const { from } of junction.ins) {
      const before = visits.get(from);
      if (before) visit.semi = Math.min(visit.semi, bestAbove(before).semi);
    }
    order[visit.semi]?.bucket.push(visit);
    visit.ancestor = parent;
    for (const waiting of parent.bucket.splice(0)) {
      const best = bestAbove(waiting);
      waiting.dominator = best.semi < waiting.semi ? best : parent;
    }
  }
  for (const visit of order)
    if (visit.dominator && visit.dominator.number !== visit.semi) visit.dominator = visit.dominator.dominator;
  return new Map(order.map(({ junction, dominator }) => [junction, dominator?.junction]));
}
