import { uuidFrom } from './ids.js';

/** A message's name and ID lead to its stream, so a repeat finds the first there. */
export function messageStream(name: string, id: string): string {
  return `message-${uuidFrom(JSON.stringify([name, id]))}`;
}

export function signalStream(name: string, id: string): string {
  return `signal-${uuidFrom(JSON.stringify([name, id]))}`;
}
