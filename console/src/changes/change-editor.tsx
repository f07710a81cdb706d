import { keepPreviousData, skipToken, useQuery } from '@tanstack/react-query';
import { useMemo, useState, type ReactNode } from 'react';
import type { DataElement, Graph, Template } from '../../../src/index.js';
import { useAction } from '../api/hooks.js';
import { Diagram, type Mark } from '../diagram/diagram.js';
import { titlesIn } from '../diagram/titles.js';
import { Field } from '../parts/forms.js';
import { Card } from '../parts/layout.js';
import { Failure, Report } from '../parts/status.js';
import { begin, changeOf, marksOf, placesIn, setOf, withPick, type Draft } from './draft-change.js';
import { StepForm } from './step-form.js';
import type { Subject } from './subject.js';

const TOOLS = {
  insert: 'Insert a step',
  delete: 'Delete a step',
  move: 'Move a step',
  undo: 'Undo last change',
} as const;

function hintFor(draft: Draft): string {
  const { tool, node } = draft;
  if (tool === 'undo') return 'The preview shows the instance without its last change.';
  if (tool === 'insert')
    return setOf(draft) === 'preds'
      ? 'Click the steps that must come before the new one.'
      : 'Click the steps that must wait for the new one, and name it.';
  return node === undefined || tool === 'delete'
    ? `Click the step to ${tool}.`
    : 'Click the node that it should follow.';
}

interface PanelProps {
  draft: Draft;
  graph: Graph;
  update: (part: Partial<Draft>) => void;
}

function NodeSets({ draft, graph, update }: PanelProps) {
  const title = titlesIn(graph);
  const sets = [
    ['preds', '1. Steps before', 'the start'],
    ['succs', '2. Steps after', 'the end'],
  ] as const;
  return (
    <div className="row">
      {sets.map(([picking, label, none]) => (
        <button
          key={picking}
          className="choice"
          aria-pressed={setOf(draft) === picking}
          onClick={() => update({ picking })}
        >
          <strong>{label}</strong>{' '}
          {draft[picking].map(title).join(', ') || <span className="muted">only {none}</span>}
        </button>
      ))}
    </div>
  );
}

function MoveTarget({ draft, graph, update }: PanelProps) {
  const title = titlesIn(graph);
  const own = [draft.node, graph.nodes.find(({ id }) => id === draft.node)?.partner];
  const edges = placesIn(graph).filter(({ from, to }) => !own.includes(from) && !own.includes(to));
  const chosen = edges.findIndex(
    ({ from, to, label }) => from === draft.edge?.from && to === draft.edge.to && label === draft.edge.label,
  );
  return (
    <Field label="New place">
      <select value={chosen} onChange={(event) => update({ edge: edges[Number(event.target.value)] })}>
        <option value={-1} />
        {edges.map(({ from, to, label }, index) => (
          <option key={index} value={index}>
            {`Between ${title(from)} and ${title(to)}${label ? ` (${label})` : ''}`}
          </option>
        ))}
      </select>
    </Field>
  );
}

interface EditorProps {
  /** Without it, the diagram is only shown. */
  subject?: Subject;
  graph: Graph;
  start?: Template['start'];
  elements: DataElement[];
  canUndo?: boolean;
  /** What goes below the diagram while no change is being made. */
  children?: ReactNode;
  onApplied?: () => void;
}

/** A diagram with the tools to change it. Each click brings the server's verdict, and a preview if there can be one. */
export function ChangeEditor({ subject, graph, start, elements, canUndo, children, onApplied }: EditorProps) {
  const [begun, setDraft] = useState<Draft>();
  const [reason, setReason] = useState('');
  const action = useAction();
  const draft = subject && begun;
  const change = draft && changeOf(draft);
  const isUndo = draft?.tool === 'undo';
  const preds = draft?.tool === 'insert' && setOf(draft) === 'succs' ? draft.preds : undefined;
  const { data: possible } = useQuery({
    queryKey: ['successors', subject?.id, preds],
    queryFn: subject && preds ? () => subject.successors(preds) : skipToken,
  });
  const verdict = useQuery({
    queryKey: ['preview', subject?.id, change, isUndo],
    queryFn: subject && change ? () => subject.preview([change]) : isUndo ? subject?.previewUndo : skipToken,
    gcTime: 0,
    placeholderData: change && keepPreviousData,
  });
  const preview = change || isUndo ? verdict.data : undefined;
  const marks = useMemo(
    () => draft && marksOf(draft, graph, possible, preview),
    [draft, graph, possible, preview],
  );
  const added = useMemo(
    () => new Map(preview?.nodes?.map((id): [number, Mark] => [id, { kind: 'new', word: 'new' }])),
    [preview],
  );
  const update = (part: Partial<Draft>) => setDraft((old) => old && { ...old, ...part });
  const switchTo = (tool?: Draft['tool']) => {
    setDraft(tool && begin(tool));
    setReason('');
    action.reset();
  };
  const lacksName = draft?.tool === 'insert' && !draft.step;
  const isReady = preview?.report.ok && !verdict.isPlaceholderData && !lacksName;
  const apply = async () => {
    await (change ? subject.apply([change], reason || undefined) : subject?.undo(reason || undefined));
    setDraft(undefined);
    onApplied?.();
  };
  const toolButtons = (Object.keys(TOOLS) as Draft['tool'][])
    .filter((tool) => tool !== 'undo' || canUndo)
    .map((tool) => (
      <button key={tool} className={tool === 'insert' ? 'primary' : undefined} onClick={() => switchTo(tool)}>
        {TOOLS[tool]}
      </button>
    ));

  return (
    <Card
      title={draft ? TOOLS[draft.tool] : 'Process'}
      tools={
        draft ? (
          <span className="hint" role="status">
            {hintFor(draft)}
          </span>
        ) : (
          subject && toolButtons
        )
      }
    >
      <Diagram
        graph={graph}
        // Start events may stand in for the first choice, which then could not be picked.
        start={draft ? undefined : start}
        label="Diagram"
        marks={marks}
        onPick={draft && ((id) => setDraft(withPick(draft, id, graph)))}
      />
      {!draft ? (
        children
      ) : (
        <div className="stack">
          {draft.tool === 'insert' && <NodeSets {...{ draft, graph, update }} />}
          {draft.tool === 'insert' && <StepForm elements={elements} onChange={(step) => update({ step })} />}
          {draft.tool === 'move' && draft.node !== undefined && <MoveTarget {...{ draft, graph, update }} />}
          {preview && (
            <Report
              report={preview.report}
              fine="This change is safe: no deadlock, no missing data, and nothing against what has happened."
            />
          )}

          <Failure error={action.error ?? verdict.error} />
          <div className="row end">
            <input
              className="grow"
              aria-label="Reason"
              placeholder="Reason, for the history"
              value={reason}
              onChange={(event) => setReason(event.target.value)}
            />
            {lacksName && <span className="muted">The step needs a name or an activity.</span>}
            <button onClick={() => switchTo()}>Cancel</button>
            <button
              className="primary"
              disabled={!isReady || action.isPending}
              onClick={() => action.run(apply)}
            >
              Apply
            </button>
          </div>
          {preview?.graph && <Diagram graph={preview.graph} label="Preview" marks={added} />}
        </div>
      )}
    </Card>
  );
}
