import { distinct, ensure } from '../../collections.js';
import { LimitExceededException, present } from '../../errors.js';
import { MAX_NESTING } from '../../limits.js';
import { flowsOf, kindOf, mapFlows, sequencesIn, topSequences } from '../blocks/kinds.js';
import { END, lastNodeOf, START, type Block, type Process } from '../model/model.js';
import { textsOf, type Place, type Sequence, type Spot, type Tree } from '../model/nodes.js';
import { structureOf, type Structure } from '../model/structure.js';

/** Which flow of which block something lies in. */
interface Home {
  owner?: number;
  branch: number;
}

/** The nodes that one list of changes may have worked out anew for the sake of an early, exact refusal. */
const AFFORDABLE_NODES = 50_000;

/**
 * A process under change. It notes only what differs from the structure that it began with, so that an edit costs
 * what it touches and a whole list is checked once.
 */
export class Editor implements Tree {
  process: Process;
  private readonly base: Structure;
  /** By the IDs of their first and last nodes. Undefined for one that is gone. */
  private readonly blocks = new Map<number, Block | undefined>();
  private readonly homes = new Map<number, Home>();
  private readonly texts = new Map<string, Set<number>>();
  private readonly sequences = new Map<Block | undefined, Sequence[]>();
  private spent = 0;

  constructor(process: Process) {
    this.base = structureOf((this.process = process));
  }

  find(id: number): Spot | undefined {
    if (this.hasItsFlows()) return this.base.find(id);
    const top = present(this.sequencesOf()[0], 'the top level');
    if (id === START || id === END)
      return { ...this.base.node(id), sequence: top, index: id === START ? -1 : top.blocks.length };
    const block = this.blockOf(id);
    if (!block) return undefined;
    const sequence = this.sequenceAround(block.id);
    const [first, last = first] = kindOf(block).borders(block);
    return {
      id,
      ...(id === block.id ? first : last),
      block,
      sequence,
      index: sequence.blocks.indexOf(block),
    };
  }

  node(id: number): Spot {
    return present(this.find(id), `node ${id}`);
  }

  sequencesOf(block?: Block): Sequence[] {
    if (this.hasItsFlows()) return this.base.sequencesOf(block);
    return ensure(this.sequences, block, () =>
      block ? sequencesIn(block, this.node(block.id)) : topSequences(this.process),
    );
  }

  candidatesFor(text: string): number[] {
    return distinct([...this.base.candidatesFor(text), ...(this.texts.get(text) ?? [])]);
  }

  /** The whole graph, unless this list has had its share of them. */
  affordableStructure(): Structure | undefined {
    if (this.process !== this.base.process) this.spent += this.base.nodes.length + this.blocks.size;
    return this.spent <= AFFORDABLE_NODES ? structureOf(this.process) : undefined;
  }

  update(fields: Partial<Pick<Process, 'data' | 'sync'>>): void {
    this.process = { ...this.process, ...fields };
  }

  /** Replaces `count` blocks at a place. All that lies off the path to it is shared. Gives the nodes that are gone. */
  splice({ sequence, index }: Place, count: number, blocks: Block[]): Set<number> {
    const [kept, gone] = [new Set<Block | number>(), new Set<number>()];
    const home = { owner: sequence.owner?.block.id, branch: sequence.branch };
    for (const block of blocks) this.register(block, home, sequence.depth, kept);
    for (const block of sequence.blocks.slice(index, index + count)) this.unregister(block, kept, gone);
    this.replaceFlow(sequence, sequence.blocks.toSpliced(index, count, ...blocks));
    this.sequences.clear();
    return gone;
  }

  /** Like `splice`; the sync edges of what is gone go too. */
  cut(place: Place, count: number, blocks: Block[] = []): void {
    const gone = this.splice(place, count, blocks);
    if (gone.size > 0)
      this.update({ sync: this.process.sync.filter(({ from, to }) => !gone.has(from) && !gone.has(to)) });
  }

  /** The caller has made sure that the node belongs to a block of that type. */
  // eslint-disable-next-line @typescript-eslint/no-unnecessary-type-parameters -- it ties the result to the argument
  replace<B extends Block>(id: number, change: (block: B) => B): void {
    const node = this.node(id);
    this.cut(node, 1, [change(node.block as B)]);
  }

  private hasItsFlows(): boolean {
    return this.process.flow === this.base.process.flow;
  }

  private blockOf(id: number): Block | undefined {
    return this.blocks.has(id) ? this.blocks.get(id) : this.base.find(id)?.block;
  }

  private sequenceAround(id: number): Sequence {
    const before = this.base.find(id)?.sequence;
    const { owner, branch } = this.homes.get(id) ?? {
      owner: before?.owner?.block.id,
      branch: before?.branch ?? 0,
    };
    return present(this.sequencesOf(owner === undefined ? undefined : this.blockOf(owner))[branch], 'a flow');
  }

  private note(block: Block): void {
    this.blocks.set(block.id, block).set(lastNodeOf(block), block);
  }

  private register(block: Block, home: Home, depth: number, kept: Set<Block | number>): void {
    this.homes.set(block.id, home);
    if (this.blockOf(block.id) === block) return void kept.add(block);
    if (depth > MAX_NESTING)
      throw new LimitExceededException(`The process would have over ${MAX_NESTING} levels of nesting.`);
    this.note(block);
    kept.add(block.id).add(lastNodeOf(block));
    for (const text of textsOf({ id: block.id, block }))
      ensure(this.texts, text, () => new Set()).add(block.id);
    flowsOf(block).forEach((flow, branch) => {
      const inside = { owner: block.id, branch };
      for (const inner of flow) this.register(inner, inside, depth + 1, kept);
    });
  }

  private unregister(block: Block, kept: Set<Block | number>, gone: Set<number>): void {
    if (kept.has(block)) return;
    for (const id of [block.id, lastNodeOf(block)]) {
      if (kept.has(id)) continue;
      this.blocks.set(id, undefined);
      gone.add(id);
    }
    for (const flow of flowsOf(block)) for (const inner of flow) this.unregister(inner, kept, gone);
  }

  private replaceFlow({ owner, branch }: Sequence, flow: Block[]): void {
    if (!owner) return void (this.process = { ...this.process, flow });
    const block = mapFlows(owner.block, (other, at) => (at === branch ? flow : other));
    this.note(block);
    this.replaceFlow(owner.place.sequence, owner.place.sequence.blocks.with(owner.place.index, block));
  }
}
