import * as g from '../../../src/index.js';
import { given } from '../../../src/testing/index.js';
import { becomes, instance, offered, on, progress, running, started } from '../../support/instance-events.js';
import { steps } from '../../support/outlines.js';

describe('interrupting a step', () => {
  const taken = [...started(steps('A')), on(g.StartStep, 3)];
  const failed = becomes(3, 'A', 'FAILED', { error: 'broken', failures: 1 });
  const fail = on(g.FailStep, 3, { error: 'broken' });

  it('fails it', () =>
    given(...taken)
      .when(fail)
      .thenEvents(progress('StepFailed', 3, failed)));

  it('starts it first if it is only activated', () =>
    given(...started(steps('A')))
      .when(fail)
      .thenEvents(progress('StepFailed', 3, running(3, 'A'), failed)));

  it('retries only a failed one', async () => {
    await given(...taken, fail)
      .when(on(g.RetryStep, 3))
      .thenEvents(progress('StepRetried', 3, offered(3, 'A')));
    await given(...taken)
      .when(on(g.RetryStep, 3))
      .thenThrows(g.InvalidStateException, /RUNNING, not FAILED/);
  });

  it("lets an operator reset someone else's", async () => {
    const bob = (...roles) => ({ agent: 'bob', roles, groups: [] });
    await given(...taken)
      .when(on(g.ResetStep, 3), bob('worker'))
      .thenThrows(g.AccessDeniedException);
    await given(...taken)
      .when(on(g.ResetStep, 3), bob('worker', 'operator'))
      .thenEvents(progress('StepReset', 3, offered(3, 'A')));
  });

  it('suspends and resumes it', async () => {
    const suspend = on(g.SuspendStep, 3);
    await given(...taken)
      .when(suspend)
      .thenEvents(progress('StepSuspended', 3, becomes(3, 'A', 'SUSPENDED')));
    await given(...taken, suspend)
      .when(on(g.CompleteStep, 3))
      .thenThrows(g.InvalidStateException, /SUSPENDED/);
    await given(...taken, suspend)
      .when(on(g.ResumeStep, 3))
      .thenEvents(progress('StepResumed', 3, becomes(3, 'A', 'RUNNING')));
  });
});

describe('interrupting an instance', () => {
  const history = started(steps('A'));
  const [suspend, resume, abort] = [g.SuspendInstance, g.ResumeInstance, g.AbortInstance].map(
    (Command) => new Command({ instance, reason: 'why' }),
  );
  const event = (type) => ({ type, data: { reason: 'why' } });

  it('suspends it once, which stops its work', async () => {
    await given(...history)
      .when(suspend)
      .thenEvents(event('InstanceSuspended'));
    await given(...history, suspend)
      .when(suspend)
      .thenEvents();
    await given(...history, suspend)
      .when(on(g.CompleteStep, 3))
      .thenThrows(g.InvalidStateException, /instance is suspended/);
  });

  it('resumes it', () =>
    given(...history, suspend)
      .when(resume)
      .thenEvents(event('InstanceResumed')));

  it('aborts it for good', async () => {
    await given(...history)
      .when(abort)
      .thenEvents(event('InstanceAborted'));
    await given(...history, abort)
      .when(resume)
      .thenThrows(g.InvalidStateException, /it is aborted/);
    await given(...history, abort)
      .when(new g.UndoChange({ instance }))
      .thenThrows(g.ChangeRefusedException, /aborted/);
  });
});
