import { expect } from 'chai';
import { schedules } from '../../src/formats/schedules.js';

const BERLIN = 'Europe/Berlin';
const iso = (time) => new Date(`${time}Z`).toISOString();

/** The first `count` due times of a timer that fires on time. */
function firings(timer, since, count) {
  const dues = [schedules.first(timer, iso(since))];
  for (let fired = 0; dues.length < count;) {
    const due = dues.at(-1)!;
    const next = schedules.next(timer, { due, fired: fired + 1 }, due);
    if (!next) break;
    dues.push(next.due);
    fired = next.fired;
  }
  return dues;
}

/** A row is a timer, when it begins, and its due times in UTC; "…" stands for more. */
function dueTimes(rows: string[][], zone?) {
  for (const [timer, since, times] of rows)
    it(`${timer} from ${since}`, () => {
      const dues = times.split(' ').filter((time) => time !== '…');
      const asked = dues.length + (times.endsWith('…') ? 0 : 1);
      expect(firings({ timer, zone }, since, asked)).to.deep.equal(dues.map(iso));
    });
}

describe('schedules', () => {
  describe('in UTC', () => {
    dueTimes([
      [' PT1.5H\n', '2026-01-01T00:00', '2026-01-01T01:30'],
      ['PT0S', '2026-01-01T00:00', '2026-01-01T00:00'],
      ['PT0.0001S', '2026-01-01T00:00', '2026-01-01T00:00:00.001'],
      ['P1Y1M1W1DT1M', '2026-01-01T00:00', '2027-02-09T00:01'],
      ['P1M', '2026-01-31T08:00', '2026-02-28T08:00'],
      ['2020-05-01T08:00:00-05:00', '2026-01-01T00:00', '2020-05-01T13:00'],
      ['R2/P1D', '2026-01-01T08:00', '2026-01-02T08:00 2026-01-03T08:00'],
      ['R/PT1H/2026-01-01T02:00Z', '2026-01-01T00:00', '2026-01-01T01:00 2026-01-01T02:00'],
      ['R3/2026-01-31T08:00Z/P1M', '2026-01-01T00:00', '2026-01-31T08:00 2026-02-28T08:00 2026-03-31T08:00'],
      ['R3/2026-01-01T08:00Z/P1D', '2026-01-02T08:00', '2026-01-02T08:00 2026-01-03T08:00'],
      ['R3/2026-01-01T08:00Z/P1D', '2027-01-01T00:00', '2026-01-03T08:00'],
      ['R/2026-01-01/P1D/2026-01-02T12:00', '2025-01-01T00:00', '2026-01-01T00:00 2026-01-02T00:00'],
      ['R2/2026-01-01T08:00Z/2026-01-01T09:30Z', '2026-01-01T00:00', '2026-01-01T08:00 2026-01-01T09:30'],
      ['R/P5000Y', '2026-01-01T00:00', '7026-01-01T00:00'],
      ['0 8 * * MON-FRI', '2026-01-01T08:00', '2026-01-02T08:00 2026-01-05T08:00 …'],
      ['*/20 * * * * *', '2026-01-01T00:00:19.999', '2026-01-01T00:00:20 2026-01-01T00:00:40 …'],
      ['0 0/5 * * * ?', '2026-01-01T00:01', '2026-01-01T00:05 2026-01-01T00:10 …'],
      ['0 0 12 ? * FRI#2', '2026-01-01T00:00', '2026-01-09T12:00 2026-02-13T12:00 …'],
      ['0 0 12 L * ?', '2026-02-01T00:00', '2026-02-28T12:00 2026-03-31T12:00 …'],
      ['0 0 29 2 *', '3496-03-01T00:00', '3504-02-29T00:00 …'],
    ]);
  });

  describe('in a zone', () => {
    // Berlin's clocks skip 02:00 to 03:00 on 29 March 2026, and repeat it on 25 October, both at 01:00 UTC.
    dueTimes(
      [
        ['2026-07-01', '2026-01-01T00:00', '2026-06-30T22:00'],
        ['2026-07-01T08:00', '2026-01-01T00:00', '2026-07-01T06:00'],
        ['2026-07-01T08:00Z', '2026-01-01T00:00', '2026-07-01T08:00'],
        [
          'R/2026-07-01T08:00+09:00[Asia/Tokyo]/P1D',
          '2026-01-01T00:00',
          '2026-06-30T23:00 2026-07-01T23:00 …',
        ],
        ['P1D', '2026-03-28T07:00', '2026-03-29T06:00'],
        ['PT24H', '2026-03-28T07:00', '2026-03-29T07:00'],
        ['R/P1D', '2026-10-24T00:30', '2026-10-25T00:30 2026-10-26T01:30 …'],
        [
          'R/2026-03-28T02:30/P1D',
          '2026-03-28T00:00',
          '2026-03-28T01:30 2026-03-29T01:30 2026-03-30T00:30 …',
        ],
        ['R/2026-03-29T02:30/P1D', '2026-03-28T00:00', '2026-03-29T01:30 2026-03-30T00:30 …'],
        ['30 2 * * *', '2026-03-28T12:00', '2026-03-29T01:30 2026-03-30T00:30 …'],
        ['30 2 * * *', '2026-10-24T12:00', '2026-10-25T00:30 2026-10-26T01:30 …'],
        ['* * 2 * * *', '2026-10-25T01:10', '2026-10-26T01:00 …'],
        ['30 * * * *', '2026-03-29T00:00', '2026-03-29T00:30 2026-03-29T01:30 2026-03-29T02:30 …'],
        [
          '*/30 * * * *',
          '2026-10-25T00:00',
          '2026-10-25T00:30 2026-10-25T01:00 2026-10-25T01:30 2026-10-25T02:00 …',
        ],
      ],
      BERLIN,
    );
  });

  describe('a cycle that is late', () => {
    const next = (timer, now) =>
      schedules.next({ timer, zone: BERLIN }, { due: iso('2026-01-31T07:00'), fired: 1 }, iso(now));

    it('counts from its due time, and not from when it fired', () => {
      expect(next('R/PT1H', '2026-01-31T07:10')).to.deep.equal({ due: iso('2026-01-31T08:00'), fired: 1 });
    });

    it('passes over what it missed, and uses up those repetitions', () => {
      expect(next('R4/P1M', '2026-05-01T00:00')).to.equal(undefined);
      expect(next('R5/P1M', '2026-05-01T00:00')).to.deep.equal({ due: iso('2026-05-31T06:00'), fired: 4 });
    });

    it('passes over centuries of seconds', () => {
      for (const timer of ['R/PT1S', 'R/2000-01-01/PT1S', '* * * * * *'])
        expect(next(timer, '2926-01-01T00:00:00.500')?.due).to.equal(iso('2926-01-01T00:00:01'));
    });
  });

  describe('refusals', () => {
    const refused = {
      'cannot be read': ['', '3 days', 'P', '-P1D', 'P1H', '2026-02-30', '08:00', 'R/', 'R/P1D/x', '* * * *'],
      'less than a second': ['R/PT0.999S', 'R/P0D', 'R/2026-01-02/2026-01-01'],
      'ends before': ['R0/P1D', 'R/P1D/2020-01-01', 'R/2030-01-01/P1D/2029-01-01'],
      'after the year 9999': [
        'P8000Y',
        'P999999999Y',
        'P999999999D',
        '+010000-01-01T00:00Z',
        'R/P999999999M',
      ],
      'has a field': ['61 * * * *', '*/0 * * * *', 'every day at eight sharp'],
      'never comes': ['0 0 30 2 *'],
      'numbers its weekdays': ['0 0 8 ? * 2-6'],
      'longer than 1000': ['R/'.repeat(100_000)],
    };
    for (const [reason, timers] of Object.entries(refused))
      it(`says "${reason}", with examples that can be read`, () => {
        for (const timer of timers) {
          const first = (text) => () => schedules.first({ timer: text }, iso('2026-01-01T00:00'));
          expect(first(timer), timer)
            .to.throw(reason)
            .with.property('message')
            .that.satisfies((message) => {
              const [, examples] = /^the timer .*; write one like (".*")$/.exec(message)!;
              return examples.match(/"[^"]+"/g)!.every((example) => first(JSON.parse(example))());
            });
        }
      });

    it('refuses a zone that is unknown, even where the timer needs none', () => {
      for (const zone of ['Berlin', ''])
        expect(() => schedules.first({ timer: 'PT1H', zone }, iso('2026-01-01T00:00'))).to.throw(
          `the zone "${zone}" is unknown; write one like "Europe/Berlin" or "UTC"`,
        );
    });
  });
});
