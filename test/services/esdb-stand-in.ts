// A stand-in for the EventStoreDB server, after its documentation. The real client talks to it over gRPC.
import { once } from 'node:events';
import { createRequire } from 'node:module';
import { connect, createServer } from 'node:net';
import { Readable } from 'node:stream';
import { promisify } from 'node:util';
import grpc from '@grpc/grpc-js';
import { StandInLog } from './esdb-log.js';

const generated = (name) => createRequire(import.meta.url)(`@eventstore/db-client/generated/${name}_pb`);
const { AppendResp, DeleteResp, ReadResp } = generated('streams');
const { Empty, StreamIdentifier, UUID } = generated('shared');
const { SupportedMethod, SupportedMethods } = generated('serverfeatures');

const MOST_APPEND_BYTES = 1024 * 1024;
const BACKWARDS = 1;

const nameOf = (options) => Buffer.from(options.getStreamIdentifier().getStreamName_asU8()).toString();
const identifier = (name) => new StreamIdentifier().setStreamName(Buffer.from(name));

function refusal(code, exception, more = {}) {
  const metadata = new grpc.Metadata();
  for (const [key, value] of Object.entries({ exception, ...more })) metadata.set(key, String(value));
  return { code, details: exception, metadata };
}

function responseFor({ id, stream, revision, position, metadata, data, custom }) {
  const event = new ReadResp.ReadEvent.RecordedEvent()
    .setId(new UUID().setString(id))
    .setStreamIdentifier(identifier(stream))
    .setStreamRevision(String(revision))
    .setCommitPosition(String(position))
    .setPreparePosition(String(position))
    .setData(data)
    .setCustomMetadata(custom);
  for (const [key, value] of metadata) event.getMetadataMap().set(key, value);
  return new ReadResp().setEvent(
    new ReadResp.ReadEvent().setEvent(event).setCommitPosition(String(position)),
  );
}

function appendTo(log, [header, ...proposals]) {
  const options = header.getOptions();
  const events = proposals
    .map((proposal) => proposal.getProposedMessage())
    .map((message) => ({
      id: message.getId().getString(),
      metadata: message.getMetadataMap().toArray(),
      data: message.getData_asU8(),
      custom: message.getCustomMetadata_asU8(),
    }));
  if (events.reduce((sum, { data, custom }) => sum + data.length + custom.length, 0) > MOST_APPEND_BYTES)
    return [
      refusal(grpc.status.INVALID_ARGUMENT, 'maximum-append-size-exceeded', {
        'maximum-append-size': MOST_APPEND_BYTES,
      }),
    ];
  const expected = options.hasAny() ? 'any' : options.hasNoStream() ? 'none' : Number(options.getRevision());
  const last = log.append(nameOf(options), expected, events);
  if (!last) return [null, new AppendResp().setWrongExpectedVersion(new AppendResp.WrongExpectedVersion())];
  const success = new AppendResp.Success().setCurrentRevision(String(last.revision));
  const position = new AppendResp.Position()
    .setCommitPosition(String(last.position))
    .setPreparePosition(String(last.position));
  return [
    null,
    new AppendResp().setSuccess(
      last.repeated ? success.setNoPosition(new Empty()) : success.setPosition(position),
    ),
  ];
}

function subscribe(log, call, options) {
  const prefixes = options.getFilter().getStreamIdentifier().getPrefixList();
  const pass = (record) =>
    prefixes.some((prefix) => record.stream.startsWith(prefix)) && call.write(responseFor(record));
  log.on('record', pass);
  call.on('cancelled', () => log.off('record', pass));
  call.write(new ReadResp().setConfirmation(new ReadResp.SubscriptionConfirmation().setSubscriptionId('1')));
}

function read(log, call) {
  const options = call.request.getOptions();
  if (options.hasSubscription()) return subscribe(log, call, options);
  const [stream, all] = [options.getStream(), options.getAll()];
  const records = stream ? log.stream(nameOf(stream)) : log.records;
  if (records.length === 0)
    return Readable.from([
      new ReadResp().setStreamNotFound(
        new ReadResp.StreamNotFound().setStreamIdentifier(identifier(nameOf(stream))),
      ),
    ]).pipe(call);
  const from = Number(stream ? stream.getRevision() : (all.getPosition()?.getCommitPosition() ?? 0));
  if (all && !records.some(({ position }) => position === from))
    return call.emit('error', refusal(grpc.status.INVALID_ARGUMENT, 'invalid-position'));
  const found =
    options.getReadDirection() === BACKWARDS
      ? records.toReversed()
      : records.filter((record) => (stream ? record.revision : record.position) >= from);
  Readable.from(found.slice(0, Number(options.getCount())))
    .map(responseFor)
    .pipe(call);
}

/** Clients connect through a relay, which can drop their connections as a crash or the network would. */
export async function startStandIn() {
  const [log, server, sockets] = [new StandInLog(), new grpc.Server(), new Set()];
  const drop = () => sockets.forEach((socket) => socket.destroy());
  const standIn = { log, isDown: false, answersToLose: 0, drop };
  server.addService(generated('streams_grpc').StreamsService, {
    read: (call) => read(log, call),
    append(call, answer) {
      const requests = [];
      call.on('data', (request) => requests.push(request));
      call.on('end', () => {
        if (call.cancelled) return;
        const outcome = appendTo(log, requests);
        if (standIn.answersToLose === 0) return answer(...outcome);
        standIn.answersToLose--;
        drop();
      });
    },
    delete({ request }, answer) {
      if (log.delete(nameOf(request.getOptions()))) return answer(null, new DeleteResp());
      answer(
        refusal(grpc.status.FAILED_PRECONDITION, 'wrong-expected-version', {
          'expected-version': -2,
          'actual-version': -1,
        }),
      );
    },
  });
  // Real servers offer batched appends. They are not built here, so a client that took the offer would fail.
  const batched = new SupportedMethod()
    .setServiceName('event_store.client.streams.streams')
    .setMethodName('batchappend');
  server.addService(generated('serverfeatures_grpc').ServerFeaturesService, {
    getSupportedMethods: (_, answer) => answer(null, new SupportedMethods().setMethodsList([batched])),
  });
  const port = await promisify(server.bindAsync.bind(server))(
    '127.0.0.1:0',
    grpc.ServerCredentials.createInsecure(),
  );
  const relay = createServer({ noDelay: true }, (client) => {
    if (standIn.isDown) return client.destroy();
    const ends = [client, connect({ port, host: '127.0.0.1', noDelay: true })];
    for (const [index, end] of ends.entries()) {
      sockets.add(end);
      end.on('error', () => {}).on('close', () => (sockets.delete(end), ends[1 - index].destroy()));
      end.pipe(ends[1 - index]);
    }
  }).listen(0, '127.0.0.1');
  await once(relay, 'listening');
  return Object.assign(standIn, {
    url: `esdb://127.0.0.1:${relay.address().port}?tls=false`,
    stop: () => (relay.close(), drop(), server.forceShutdown()),
  });
}
