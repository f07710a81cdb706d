import { Readable } from 'node:stream';
import { expect } from 'chai';
import { eventPage } from '../../src/queries/event-page.js';
import { failure } from '../support/failure.js';

describe('a page of events', () => {
  const events = (count) =>
    Readable.from(Array.from({ length: count }, () => ({ text: 'x'.repeat(10_000) })));

  it('is refused past its weight, with a limit that fits', async () => {
    await failure(eventPage(events(10), 70_000), 'LIMIT_EXCEEDED', /a limit of 3\./);
    expect(await eventPage(events(3), 70_000)).to.have.length(3);
  });

  it('always has room for one', async () => {
    expect(await eventPage(events(1), 10)).to.have.length(1);
  });
});
