import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { expect } from 'chai';
import { onCleanup, tempFolder } from '../support/app.js';
import { clientFor } from '../support/http.js';

describe('a server with a heap of 256 MB', function () {
  this.timeout(300_000);

  it('refuses bodies that would fill it, many at once, and still takes the largest valid ones', async () => {
    const flags = ['--port', '0', '--data', tempFolder(), '--json', '--log-level', 'silent'];
    const server = spawn(process.execPath, [
      '--max-old-space-size=256',
      'dist/cli/main.js',
      'serve',
      ...flags,
    ]);
    const exited = once(server, 'exit');
    onCleanup(() => (server.kill(), exited));
    const { url, token } = JSON.parse(await once(server.stdout, 'data'));
    const { call, dispatch } = clientFor(url, token);
    const statuses = async (times, path, text) => {
      const body = Buffer.from(text);
      const posts = Array.from({ length: times }, () =>
        call(`api/commands/${path}`, { method: 'POST', body }),
      );
      return [...new Set((await Promise.all(posts)).map(({ status }) => status))];
    };
    const fields = Array.from({ length: 1_000_000 }, (_, n) => `"k${n}":0`);
    expect(await statuses(12, 'CreateBranch', `[${'{},'.repeat(5_000_000)}{}]`)).to.deep.equal([413]);
    expect(await statuses(3, 'CreateBranch', `{${fields}}`)).to.deep.equal([413]);
    expect(await statuses(3, 'ImportBpmn?fields={}', `<a>${'<task/>'.repeat(2_000_000)}</a>`)).to.deep.equal([
      413,
    ]);
    // Each of these is light enough to be built, but not all of them together.
    expect(await statuses(8, 'CreateBranch', `{"comment":[${'{},'.repeat(780_000)}{}]}`)).to.deep.equal([
      400,
    ]);

    const flow = Array.from({ length: 24_998 }, (_, n) => ({
      step: `Step ${n}`,
      key: `k${n}`,
      users: ['a', 'b'],
    }));
    await dispatch('CreateTemplate', { outline: { name: 'Largest', flow } });
    const data = [{ name: 'v', type: 'json', input: true }];
    await dispatch('Deploy', { outline: { name: 'Small', data, flow: [{ step: 'A' }] } });
    for (const v of ['x'.repeat(2 ** 20), Array(349_000).fill({})])
      await dispatch('StartInstance', { template: 'Small', data: { v } });
  });
});
