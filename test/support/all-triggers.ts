const weekdays = { timer: '0 8 * * MON-FRI', zone: 'Europe/Berlin' };

/** A process with every kind of trigger, in every place. */
export const order = {
  name: 'Order',
  data: [{ name: 'stock', type: 'integer' }],
  start: [{ message: 'Order' }, weekdays],
  flow: [
    {
      choice: 'Source',
      branches: [
        { label: 'ordered', message: 'Order', flow: [] },
        { label: 'standing', ...weekdays, flow: [{ step: 'Copy order' }] },
        { label: 'by hand', default: true, flow: [] },
      ],
    },
    {
      step: 'Payment',
      wait: { message: 'Paid', correlate: 'A-1' },
      on: [{ timer: 'P3D', flow: [{ step: 'Remind' }] }],
    },
    { step: 'In stock', wait: { when: 'stock > 0' }, on: [{ signal: 'Recall', flow: [] }] },
    {
      choice: 'Packing',
      branches: [
        { label: 'packed', message: 'Packed', flow: [] },
        { label: 'late', timer: '2040-01-31T08:00:00Z', flow: [{ step: 'Warn', send: { signal: 'Late' } }] },
      ],
    },
    { step: 'Tell', send: { message: 'Shipped' }, on: [{ failure: true, flow: [] }] },
  ],
  on: [{ message: 'Cancel', flow: [{ step: 'Refund' }] }],
};
