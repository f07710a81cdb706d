/** Sign aside, the digits and the exponent: the same for every spelling of one decimal number. */
function normalForm(literal: string): string {
  const [mantissa = '', exponent = '0'] = literal.replace('-', '').split(/e/i);
  const [whole = '', fraction = ''] = mantissa.split('.');
  const digits = (whole + fraction).replace(/^0+/, '');
  let length = digits.length;
  while (digits[length - 1] === '0') length--;
  return length === 0
    ? '0'
    : `${digits.slice(0, length)}e${Number(exponent) - fraction.length + digits.length}`;
}

/** Whether a JSON number is still the same number once it has been read as a double and written again. */
export function survivesParsing(literal: string): boolean {
  if (literal.length <= 15 && !/e/i.test(literal)) return true;
  const value = Number(literal);
  if (!Number.isFinite(value)) return false;
  if (String(value) === literal) return true;
  const written = normalForm(literal);
  if (written === normalForm(String(value))) return true;
  // C and its kin spell a double with 17 digits, so that their 0.1 arrives as 0.10000000000000001.
  return !Number.isInteger(value) && written === normalForm(value.toPrecision(17));
}
