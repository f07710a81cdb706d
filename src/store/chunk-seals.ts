import { createHash } from 'node:crypto';

const SEAL_BYTES = 8;

function sealOf(chunk: Uint8Array): Buffer {
  return createHash('sha256').update(chunk).digest().subarray(0, SEAL_BYTES);
}

/** A short digest of each chunk of a content, so that a part of it can be checked without the rest. */
export class ChunkSeals {
  private readonly seals: Buffer[] = [];

  add(chunk: Uint8Array): void {
    this.seals.push(sealOf(chunk));
  }

  bytes(): Uint8Array {
    return Buffer.concat(this.seals);
  }
}

export function matchesSeal(seals: Uint8Array | undefined, index: number, chunk: Uint8Array): boolean {
  const seal = seals?.subarray(index * SEAL_BYTES, (index + 1) * SEAL_BYTES);
  return seal !== undefined && sealOf(chunk).equals(seal);
}
