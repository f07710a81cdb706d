import type { Destination } from '../../../domain/process/model/model.js';
import type { BlockOutline, StageOutline } from '../../../domain/process/model/outline.js';
import type { Junction } from '../net.js';

/** How an exit gets to a junction. */
export interface Place {
  destination: Destination;
  uses: number;
}

/** The junctions that one token can jump to from where it is. */
export class Places {
  private readonly known = new Map<Junction, Place | undefined>();

  /** `split` is the one that started the token, if others run beside it. */
  constructor(readonly split?: Junction) {}

  find(target: Junction): Place | undefined {
    return this.known.get(target);
  }

  /** Gives a place, which hides any other for its junction until it is closed. */
  open(target: Junction, destination: Destination): Place & { close(): void } {
    const hidden = this.known.get(target);
    const place = { destination, uses: 0, close: () => void this.known.set(target, hidden) };
    this.known.set(target, place);
    return place;
  }
}

export function stageAt({ name }: Junction, key: string, flow: BlockOutline[]): StageOutline {
  return { stage: name || key, key, flow };
}
