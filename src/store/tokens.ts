/** The container's names for what has no class of its own. */
export const STORE = Symbol('Store');
export const CLOCK = Symbol('Clock');
export const LIMITS = Symbol('Limits');
export const NEW_ID = Symbol('NewId');
export const VIEWS_FOLDER = Symbol('ViewsFolder');
export const SNAPSHOTS = Symbol('Snapshots');
