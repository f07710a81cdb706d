import { distinct } from '../../collections.js';
import { messageOf } from '../../errors.js';
import { problem, type ReportEntry } from '../../report.js';
import type { RepositoryState } from '../../repository/repository.js';
import { bind } from './binding.js';
import { termExpressions } from './data-access.js';
import type { Expression, ExpressionLanguage } from './expressions.js';
import type { Block, ChoiceBranch, DataEdge, DataElement, Process, Step } from './model.js';
import type { BlockOutline, BranchOutline, DataUse, Outline, StepOutline } from './outline.js';
import { resolveNode } from './references.js';
import { termsOf } from './step-terms.js';
import { structureOf } from './structure.js';

/** What a process's checks need from outside it. */
export interface Environment {
  repository: RepositoryState;
  expressions: ExpressionLanguage;
}

function edgesOf(uses: DataUse[] = [], bound: DataEdge[] = []): DataEdge[] | undefined {
  const listed = uses.map((use) =>
    typeof use === 'string' ? { element: use } : { element: use.name, optional: use.optional || undefined },
  );
  const edges = [
    ...bound,
    ...listed.filter(({ element }) => !bound.some((edge) => edge.element === element)),
  ];
  return edges.length > 0 ? edges : undefined;
}

/** Turns outlines into blocks: it numbers their nodes, binds their activities and parses their conditions. */
export class Builder {
  readonly problems: ReportEntry[] = [];
  /** The IDs of the steps built so far. */
  readonly steps: number[] = [];
  /** The data elements that parameters and conditions may use. */
  data: DataElement[] = [];
  isOpen = false;

  constructor(
    private readonly environment: Environment,
    public nextId: number,
  ) {}

  newId(): number {
    return this.nextId++;
  }

  process({ name, key, description, open, initiator, data = [], flow, sync = [] }: Outline): Process {
    [this.data, this.isOpen] = [data, open === true];
    const process = {
      key,
      name,
      description,
      open: open || undefined,
      initiator,
      data,
      flow: this.flow(flow),
      sync: [],
    };
    const edges = sync.flatMap((edge, index) => {
      const ends = [
        resolveNode(structureOf(process), edge.from, edge.fromSide ?? 'last'),
        resolveNode(structureOf(process), edge.to, edge.toSide ?? 'first'),
      ] as const;
      for (const end of ends) {
        if (typeof end !== 'number')
          this.problems.push({ ...end, message: `sync[${index}]: ${end.message}` });
      }
      const [from, to] = ends;
      return typeof from === 'number' && typeof to === 'number' ? [{ from, to }] : [];
    });
    return { ...process, sync: edges };
  }

  flow(outlines: BlockOutline[] = []): Block[] {
    return outlines.map((outline) => this.block(outline));
  }

  block(outline: BlockOutline): Block {
    if ('step' in outline) return this.step(outline);
    const [id, key] = [this.newId(), outline.key];
    if ('parallel' in outline) {
      const branches = outline.parallel.map((flow) => this.flow(flow));
      return { type: 'parallel', id, end: this.newId(), key, branches };
    }
    if (!('choice' in outline || 'loop' in outline)) throw new Error('This kind of block cannot be built.');
    const { group } = outline;
    if ('choice' in outline) {
      const branches = outline.branches.map((branch) => this.branch(branch, id));
      return { type: 'choice', id, end: this.newId(), key, name: outline.choice, group, branches };
    }
    const [body, end] = [this.flow(outline.body), this.newId()];
    const repeatIf = this.condition(outline.repeatIf, end);
    return {
      type: 'loop',
      id,
      end,
      key,
      name: outline.loop,
      group,
      repeatIf,
      body,
      redo: this.flow(outline.redo),
    };
  }

  step(outline: StepOutline): Step {
    const id = this.newId();
    this.steps.push(id);
    const bound = bind(this.environment.repository, outline, this.data, (code, complaint) =>
      this.problems.push(problem(code, `The step "${outline.step}" ${complaint}`, [id])),
    );
    const mappings = [outline.inputs, outline.compute, outline.outputs];
    const texts = distinct([
      ...termExpressions(outline),
      ...mappings.flatMap((each) => Object.values(each ?? {})),
    ]);
    const locals = mappings.flatMap((each) => Object.keys(each ?? {}));
    const parsed = texts.map((text) => this.parse(text, id, `The step "${outline.step}"`, locals));
    return {
      type: 'step',
      id,
      key: outline.key,
      name: outline.step,
      group: outline.group ?? bound?.group,
      // In an open process, no reads at all would stand for all data.
      reads: edgesOf(outline.reads, bound?.reads) ?? (this.isOpen && outline.reads ? [] : undefined),
      writes: edgesOf(outline.writes, bound?.writes),
      activity: bound?.activity,
      ...termsOf(outline),
      config: outline.worker === undefined ? undefined : outline.config,
      parsed: parsed.length > 0 ? parsed : undefined,
    };
  }

  branch(outline: BranchOutline, choice: number): ChoiceBranch {
    const condition = this.condition(outline.condition, choice);
    return {
      label: outline.label,
      condition,
      default: outline.default || undefined,
      flow: this.flow(outline.flow),
    };
  }

  condition(expression: string | undefined, node: number): Expression | undefined {
    return expression === undefined ? undefined : this.parse(expression, node);
  }

  private parse(expression: string, node: number, step?: string, locals: string[] = []): Expression {
    try {
      const known = [...this.data.map(({ name }) => name), ...locals];
      return { expression, ...this.environment.expressions.inspect(expression, known) };
    } catch (error) {
      const quoted = `\`${expression.replace(/^(.{200}).+/su, '$1…')}\``;
      const [code, lead] =
        step === undefined
          ? ['INVALID_CONDITION', `The condition ${quoted}`]
          : ['INVALID_EXPRESSION', `${step} has the expression ${quoted}, which`];
      this.problems.push(problem(code, `${lead} cannot be used: ${messageOf(error)}.`, [node]));
      return { expression, reads: [] };
    }
  }
}
