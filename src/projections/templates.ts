import type { Recorded } from '../domain/aggregate.js';
import { present } from '../domain/errors.js';
import type { Process } from '../domain/process/model/model.js';
import { patched } from '../domain/process/model/patch.js';
import type { TemplateEvent } from '../domain/process/versions/template.js';
import type { Database } from '../store/sqlite/database.js';
import type { Projection } from './projection.js';

type DraftEvent = Extract<Recorded<TemplateEvent>, { type: 'TemplateDrafted' | 'TemplateChanged' }>;

function newest(db: Database, id: string): Process {
  const row = db.get<{ process: string }>(
    'SELECT process FROM template_versions WHERE id = ? ORDER BY version DESC',
    id,
  );
  return JSON.parse(present(row, 'the template').process) as Process;
}

function putDraft(db: Database, { data, metadata }: DraftEvent): void {
  const { template, version } = data;
  const process =
    'patch' in data && data.patch
      ? patched(newest(db, template), data.patch)
      : present(data.process, 'the process');
  const file = 'file' in data ? JSON.stringify(data.file) : null;
  const row = [template, version, process.key, process.name, metadata.at, file, JSON.stringify(process)];
  db.run("INSERT OR REPLACE INTO template_versions VALUES (?, ?, 'draft', ?, ?, ?, ?, ?)", row);
}

export const templatesProjection: Projection = {
  name: 'templates',
  version: 1,
  schema: `
    CREATE TABLE template_versions (
      id TEXT, version INTEGER, state TEXT, key TEXT, name TEXT, modified_at TEXT, file TEXT, process TEXT,
      PRIMARY KEY (id, version)
    );
    CREATE INDEX template_versions_by_name ON template_versions (name, id)`,
  handlers: {
    TemplateDrafted: putDraft,
    TemplateChanged: putDraft,
    TemplateReleased(db, { data, metadata }) {
      const sql =
        "UPDATE template_versions SET state = 'released', modified_at = ? WHERE id = ? AND version = ?";
      db.run(sql, metadata.at, data.template, data.version);
    },
    DraftDiscarded(db, { data }) {
      db.run('DELETE FROM template_versions WHERE id = ? AND version = ?', data.template, data.version);
    },
  },
};
