import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect } from 'chai';
import { tempFolder } from '../support/app.js';
import { cliOn } from '../support/cli.js';
import { engine, waitFor } from '../support/duties.js';
import { outline } from '../support/outlines.js';

describe('duties in a process of their own', () => {
  it('are left alone by a command that reads, and settled by one that writes', async () => {
    const { app, data, deploy, start } = await engine({ duties: false });
    const sleep = { step: 'Sleep', wait: { timer: 'PT1S' } };
    await deploy([sleep, waitFor('Paid'), { step: 'End', wait: { signal: 'Close' } }]);
    const [id, run] = [await start('7'), cliOn('--data', data)];
    await app.close();
    const shown = () => run('instance', 'show', id);
    for (let look = 0; look < 2; look++) expect((await shown()).events).to.equal(1);
    expect(
      await run('message', 'Paid', '{"a":1}', '--key', 7, '--id', 'p', '--ttl-ms', 600_000),
    ).to.deep.equal({ id: 'p' });
    await run('signal', 'Close', '{"b":2}');
    expect(await shown()).to.deep.include({ state: 'finished', data: { a: 1, b: 2 } });
  });

  it('do not keep it alive', async () => {
    const sleeper = outline([{ step: 'Sleep', wait: { timer: 'P1D' } }], { start: [{ timer: 'R/PT1S' }] });
    const script = `import { Graftwork } from './dist/index.js';
      const app = await Graftwork.open({ data: ${JSON.stringify(tempFolder())} });
      await app.templates.deploy(app.localSession('ada'), ${JSON.stringify(sleeper)});
      await app.settle();
      process.on('beforeExit', () => console.log('idle'));`;
    const ended = promisify(execFile)(process.execPath, ['--input-type=module', '-e', script], {
      timeout: 30_000,
    });
    expect((await ended).stdout).to.equal('idle\n');
  });
});
