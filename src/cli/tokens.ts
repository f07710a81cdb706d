import type { Command } from 'commander';
import { ROLES, type Role } from '../domain/access/session.js';
import { isoTime } from '../domain/clock.js';
import { InvalidInputException } from '../domain/errors.js';
import { acts, listOf, wholeNumber } from './context.js';

interface IssueOptions {
  roles?: Role[];
  groups?: string[];
  position?: string;
  label?: string;
  days?: number;
}

export function addTokens(program: Command): void {
  const token = program.command('token').description('issue, list and revoke tokens');

  acts<IssueOptions>(
    token
      .command('issue', { isDefault: true })
      .description('print a new token; the options add or change the agent')
      .argument('[agent]', 'who gets it', 'admin')
      .option('--roles <roles>', `with commas, out of ${ROLES.join(', ')}`, listOf)
      .option('--groups <groups>', 'with commas', listOf)
      .option('--position <position>', 'in the organisation')
      .option('--label <label>', 'what the token is for')
      .option('--days <n>', 'until it expires', wholeNumber),
    async ({ app, s, args: [agent = 'admin'], options }) => {
      const known = (await app.access.listAgents(s)).find((each) => each.agent === agent);
      const {
        roles = known?.roles,
        groups = known?.groups,
        position = known?.position,
        label,
        days,
      } = options;
      if (!roles && agent !== 'admin')
        throw new InvalidInputException(`"${agent}" is a new agent. Give --roles.`);
      await app.access.saveAgent(s, { agent, roles: roles ?? [...ROLES], groups, position });
      const expiresAt =
        days === undefined ? undefined : isoTime(Date.now() + Math.min(days, 36_500) * 86_400_000);
      const issued = await app.access.issueToken(s, agent, { label, expiresAt });
      return options.json ? issued : issued.token;
    },
    'anywhere',
  );

  acts(token.command('list').description('list the tokens that are not revoked'), ({ app, s }) =>
    app.access.listTokens(s),
  );

  acts(token.command('revoke').description('end a token').argument('<id>'), ({ app, s, args: [id = ''] }) =>
    app.access.revokeToken(s, id),
  );
}
