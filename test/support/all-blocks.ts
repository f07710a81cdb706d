import { choice, loop, outline, parallel, steps } from './outlines.js';

const assess = {
  section: 'Assess',
  flow: [
    parallel(
      [{ step: 'Score', on: [{ failure: true, flow: steps('Estimate') }] }],
      [
        choice('Fraud?', {
          no: [],
          yes: [{ throw: 'FRAUD' }],
          unclear: [{ goto: 'Draft' }],
          minor: [{ leave: 'Assess' }],
        }),
      ],
    ),
  ],
  on: [{ error: 'FRAUD', flow: steps('Investigate') }],
};

/** A process with every kind of block, and every way of drawing an exit. */
export const claim = outline(
  [
    {
      name: 'Intake',
      stages: [
        { stage: 'Draft', flow: steps('Write') },
        { stage: 'Review', flow: [assess] },
      ],
    },
    {
      ...choice('Notify', { 'mail, signed': steps('Mail'), phone: steps('Call'), fax: steps('Fax') }),
      many: true,
    },
    loop('Again?', [
      ...steps('Pay'),
      choice('Paid?', { partly: [], fully: [{ leave: 'Again?' }], never: [{ throw: 'BROKE' }] }),
    ]),
  ],
  {
    name: 'Claim',
    on: [{ error: 'WITHDRAWN', label: 'Withdrawn', flow: [...steps('Archive'), { leave: true }] }],
  },
);
