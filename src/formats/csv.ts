type Cell = string | number | null;

function field(cell: Cell): string {
  if (typeof cell !== 'string') return String(cell ?? '');
  // A spreadsheet would run such a text as a formula; the apostrophe keeps it text.
  const text = /^[\t\r\n]|^\s*[=+\-@\uFF1D\uFF0B\uFF0D\uFF20]/.test(cell) ? `'${cell}` : cell;
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

export function toCsv({ columns, rows }: { columns: string[]; rows: Cell[][] }): string {
  const csv = [columns, ...rows].map((row) => `${row.map(field).join(',')}\r\n`).join('');
  // Without the mark, Excel reads UTF-8 in a local code page.
  return /\P{ASCII}/u.test(csv) ? `\uFEFF${csv}` : csv;
}
