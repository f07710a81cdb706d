import type { Process } from '../../domain/process/model/model.js';
import { unknownTemplate, type Template } from '../../domain/process/versions/template.js';
import { templatesProjection } from '../../projections/templates.js';
import { templateIdOf } from '../../store/ids.js';
import type { QueryContext } from '../query.js';

/** One version of a template, by default the newest. */
export async function templateVersion({ views }: QueryContext, idOrKey: string, version?: number) {
  const id = templateIdOf(idOrKey);
  const sql = `SELECT version, state, process, file FROM template_versions
    WHERE id = @id AND version = coalesce(@version, (SELECT max(version) FROM template_versions WHERE id = @id))`;
  const row = await views.read(templatesProjection, (db) =>
    db.get<Pick<Template, 'version' | 'state'> & { process: string; file: string | null }>(sql, {
      id,
      version,
    }),
  );
  if (!row) throw unknownTemplate(idOrKey, version);
  return { ...row, process: JSON.parse(row.process) as Process };
}
