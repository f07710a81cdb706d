import { expect } from 'chai';

/** Asserts that a promise or function fails with this code and message, and gives the error. */
export async function failure(work, code, message = /^/) {
  let error;
  try {
    await (typeof work === 'function' ? work() : work);
  } catch (caught) {
    error = caught;
  }
  expect(error, `a failure with ${code}`).to.be.an.instanceOf(Error);
  expect(error.code, error.stack).to.equal(code);
  expect(error.message).to.match(message);
  return error;
}

export const codesOf = (report) => report.entries.map(({ code }) => code);
