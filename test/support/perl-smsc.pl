# An SMSC on Net::SMPP, which shares no code with the client. Events and commands are JSON lines on stdout and stdin.
use strict;
use warnings;
use Encode qw(decode encode);
use IO::Select;
use JSON::PP;
use Net::SMPP;

$| = 1;
$SIG{PIPE} = 'IGNORE';
my ($port, $username, $password) = @ARGV;
my $json = JSON::PP->new->utf8;
my $listener = Net::SMPP->new_listen('127.0.0.1', port => $port, smpp_version => 0x34, async => 1) or die $!;
my $select = IO::Select->new($listener, \*STDIN);
my %bind_types = (0x01 => 'receiver', 0x02 => 'transmitter', 0x09 => 'transceiver');
my (%receivers, @waiting);
my ($commands, $last_id, $last_reference) = ('', 0xbeef00, 0);

sub tell_driver { print $json->encode({@_}), "\n" }

sub forget {
  my ($esme) = @_;
  delete $receivers{$esme};
  $select->remove($esme);
  close $esme;
}

sub on_submit {
  my ($esme, $pdu) = @_;
  my $id = sprintf '%x', ++$last_id;
  my $data = $pdu->{short_message};
  my $header = $pdu->{esm_class} & 0x40 ? substr($data, 0, ord($data) + 1, '') : '';
  tell_driver(
    event => 'submit', id => $id, header => unpack('H*', $header), hex => unpack('H*', $pdu->{short_message}),
    tlvs => { map { $_ => unpack('H*', $pdu->{$_}) } grep { /^\d+$/ } keys %$pdu },
    text => decode($pdu->{data_coding} == 8 ? 'UTF-16BE' : 'gsm0338', $data),
    map { $_ => $pdu->{$_} } qw(source_addr source_addr_ton source_addr_npi destination_addr dest_addr_ton
      dest_addr_npi esm_class data_coding registered_delivery),
  );
  $esme->submit_sm_resp(seq => $pdu->{seq}, message_id => $id);
}

sub tell_request {
  my ($command, $pdu, @names) = @_;
  tell_driver(event => 'request', command => $command,
    map { $_ => $pdu->{$_} } qw(message_id source_addr_ton source_addr_npi source_addr), @names);
}

sub on_query {
  my ($esme, $pdu) = @_;
  tell_request('query_sm', $pdu);
  $esme->query_sm_resp(seq => $pdu->{seq}, message_id => $pdu->{message_id}, final_date => '260314042700020-',
    message_state => 5, error_code => 11);
}

sub on_cancel {
  my ($esme, $pdu) = @_;
  tell_request('cancel_sm', $pdu, qw(service_type dest_addr_ton dest_addr_npi destination_addr));
  $esme->cancel_sm_resp(seq => $pdu->{seq});
}

sub on_pdu {
  my ($esme) = @_;
  my $pdu = $esme->read_pdu or return forget($esme);
  my @seq = (seq => $pdu->{seq});
  if (my $type = $bind_types{ $pdu->{cmd} }) {
    my $status = $pdu->{system_id} ne $username ? 0x0f : $pdu->{password} ne $password ? 0x0e : 0;
    my $respond = "bind_${type}_resp";
    $esme->$respond(@seq, status => $status, system_id => 'perl');
    $receivers{$esme} = $esme if !$status && $type ne 'transmitter';
    tell_driver(event => 'bind', type => $type, status => $status, version => $pdu->{interface_version},
      map { $_ => $pdu->{$_} } qw(addr_ton addr_npi address_range));
  }
  elsif ($pdu->{cmd} == 0x04)       { on_submit($esme, $pdu) }
  elsif ($pdu->{cmd} == 0x03)       { on_query($esme, $pdu) }
  elsif ($pdu->{cmd} == 0x08)       { on_cancel($esme, $pdu) }
  elsif ($pdu->{cmd} == 0x15)       { $esme->enquire_link_resp(@seq) }
  elsif ($pdu->{cmd} == 0x80000005) { tell_driver(event => 'acknowledgement', status => $pdu->{status}) }
  elsif ($pdu->{cmd} == 0x06) {
    tell_driver(event => 'unbind');
    $esme->unbind_resp(@seq);
    forget($esme);
  }
}

# The id is decimal in the text and hex in the TLV, and an empty TLV comes last: both are seen in the field.
sub queue_receipt {
  my ($command) = @_;
  my ($stat, $state, $err) = $command->{status} eq 'delivered' ? ('DELIVRD', 2, 0) : ('UNDELIV', 5, 1);
  push @waiting, [
    esm_class => 4, source_addr_ton => 1, source_addr => $command->{to}, destination_addr => $command->{from},
    short_message => sprintf('id:%010d sub:001 dlvrd:001 submit date:2603140926 done date:2603140927 stat:%s err:%03d text:',
      hex $command->{id}, $stat, $err),
    receipted_message_id => "$command->{id}\0", message_state => chr $state, alert_on_message_delivery => '',
  ];
}

# The parts of a long message go last first.
sub queue_inbound {
  my ($command) = @_;
  my $gsm = eval { encode('gsm0338', my $copy = $command->{text}, Encode::FB_CROAK) };
  my $bytes = $gsm // encode('UTF-16BE', $command->{text});
  my ($single, $size) = defined $gsm ? (160, 153) : (140, 134);
  my @parts = length $bytes > $single ? unpack("(a$size)*", $bytes) : ($bytes);
  my $reference = ++$last_reference % 256;
  for my $number (reverse 1 .. @parts) {
    my $header = @parts > 1 ? pack('C*', 5, 0, 3, $reference, scalar @parts, $number) : '';
    push @waiting, [
      esm_class => @parts > 1 ? 0x40 : 0, data_coding => defined $gsm ? 0 : 8, source_addr_ton => 1,
      source_addr => $command->{from}, destination_addr => $command->{to}, short_message => $header . $parts[$number - 1],
    ];
  }
}

sub on_commands {
  sysread(STDIN, $commands, 65536, length $commands) or exit;
  while ($commands =~ s/^(.*)\n//) {
    my $command = $json->decode("$1");
    # A character string among the fields would turn the whole PDU into one.
    utf8::downgrade($command->{$_}) for grep { defined $command->{$_} } qw(id from to);
    $command->{command} eq 'receipt' ? queue_receipt($command) : queue_inbound($command);
  }
}

tell_driver(event => 'listening', port => $listener->sockport);
while (1) {
  for my $ready ($select->can_read) {
    if    ($ready == $listener) { $select->add($listener->accept // next) }
    elsif ($ready == \*STDIN)   { on_commands() }
    else                        { on_pdu($ready) }
  }
  my ($receiver) = values %receivers or next;
  $receiver->deliver_sm(async => 1, @$_) for splice @waiting;
}
