/** Prints lines in which users' text cannot move the cursor or colour the terminal. */
export function print(text = '', stream: NodeJS.WritableStream = process.stdout): void {
  stream.write(
    `${text.replace(/(?!\n)\p{Cc}/gu, (control) => `\\u${control.charCodeAt(0).toString(16).padStart(4, '0')}`)}\n`,
  );
}
