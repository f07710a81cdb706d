function escaped(control: string): string {
  return `\\u${control.charCodeAt(0).toString(16).padStart(4, '0')}`;
}

/** Users' text on one line, unable to move the cursor or colour the terminal. */
export function visible(text: string): string {
  return text.replace(/\p{Cc}/gu, escaped);
}

export function print(text = '', stream: NodeJS.WritableStream = process.stdout): void {
  stream.write(`${text.split('\n').map(visible).join('\n')}\n`);
}
