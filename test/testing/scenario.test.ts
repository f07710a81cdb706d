import { expect } from 'chai';
import * as g from '../../src/index.js';
import { FakeClock, given } from '../../src/testing/index.js';
import { failure } from '../support/failure.js';
import { branchCreated } from '../support/repository-events.js';

describe('given, when, then', () => {
  const creating = given().when(new g.CreateBranch());

  it('fails on a missing, extra or different event', async () => {
    for (const expected of [
      [],
      [branchCreated(1), branchCreated(2)],
      [{ type: 'BranchCreated', data: { branch: 1 } }],
    ]) {
      await failure(creating.thenEvents(...expected), 'ERR_ASSERTION');
    }
  });

  it('fails when the error is missing, or another one', async () => {
    const removing = given().when(new g.RemoveBranch({ branch: 1 }));
    await failure(creating.thenThrows(g.InvalidStateException), 'ERR_ASSERTION');
    await failure(removing.thenThrows(g.InvalidStateException), 'UNKNOWN_ENTITY');
    await failure(removing.thenThrows(g.UnknownEntityException, /other words/), 'ERR_ASSERTION');
  });
});

describe('FakeClock', () => {
  it('runs what falls due, in order and at its time', () => {
    const clock = new FakeClock('1970-01-01T00:00:00Z');
    const ran = [];
    for (const ms of [30, 10, 99]) clock.after(ms, () => ran.push(clock.now()));
    clock.after(20, () => ran.push('cancelled'))();
    clock.advance(50);
    expect([ran, clock.now()]).to.deep.equal([[10, 30], 50]);
  });
});
