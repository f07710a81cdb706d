// A file needs a name for every node. One without a key goes by its ID, which finds it again when the file returns.

export function impliedKey(node: number): string {
  return `Node_${node}`;
}

export function isImpliedKey(key: string): boolean {
  return /^Node_\d+$/.test(key);
}
