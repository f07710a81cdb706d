import { expect } from 'chai';
import { openServer } from '../support/http.js';
import { id, png, release } from '../support/repository.js';

describe("downloading an icon's image", () => {
  it('takes an index in place of a size', async () => {
    const { app, s, client } = await openServer();
    await release(app, s, { id: id(1), name: 'Flask', images: [png(8), png(4)] });
    const get = (query) => client.call(`api/icons/${id(1)}?${query}`);
    expect(Buffer.from(await (await get('index=0')).arrayBuffer())).to.deep.equal(png(4));
    expect((await get('index=2')).status).to.equal(404);
    expect((await get('index=0&width=8')).status).to.equal(400);
  });
});
