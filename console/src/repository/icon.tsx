import { skipToken, useQuery } from '@tanstack/react-query';
import type { Dimension } from '../../../src/index.js';
import { request } from '../api/client.js';
import { searchOf, type Scope } from './catalogue.js';

function dataUrlOf(image: Blob): Promise<string> {
  return new Promise((resolve) => {
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result as string);
    reader.readAsDataURL(image);
  });
}

/** An image element cannot send a token, so the PNG is fetched first. */
export function Icon({ id, scope, dimension }: { id?: string; scope: Scope; dimension?: Dimension }) {
  const path = id && `icons/${id}?${searchOf({ ...scope, ...dimension })}`;
  const { data } = useQuery({
    queryKey: ['icon', path],
    queryFn: path ? async () => dataUrlOf(await (await request(path)).blob()) : skipToken,
  });
  return data ? (
    <img className={dimension ? 'sample' : 'icon'} src={data} alt="" />
  ) : (
    <span className="icon blank" />
  );
}
