import java.util.*;
import quickfix.*;

/**
 * A venue's side of a drop copy, on QuickFIX/J with its numbers and messages in files. The argument is its settings.
 * It prints how many reports it has stored so far, and then sends one for each line of input, such as `150=0 37=A`.
 */
public class FixVenue extends ApplicationAdapter {
  public static void main(String[] args) throws Exception {
    var settings = new SessionSettings(args[0]);
    var id = settings.sectionIterator().next();
    var stores = new FileStoreFactory(settings);
    var store = stores.create(id);
    var stored = new ArrayList<String>();
    store.get(1, store.getNextSenderMsgSeqNum() - 1, stored);

    Connector connector =
        settings.getString(id, "ConnectionType").equals("acceptor")
            ? new SocketAcceptor(new FixVenue(), stores, settings, null, new DefaultMessageFactory())
            : new SocketInitiator(new FixVenue(), stores, settings, null, new DefaultMessageFactory());
    connector.start();
    System.out.println("stored " + stored.stream().filter(text -> text.contains("\u000135=8\u0001")).count());
    for (var input = new Scanner(System.in, "UTF-8"); input.hasNextLine(); ) Session.sendToTarget(report(input.nextLine()), id);
    connector.stop();
  }

  static Message report(String line) {
    var report = new Message();
    report.getHeader().setString(35, "8");
    var party = new Group(453, 448);
    for (var field : line.split(" ")) {
      var parts = field.split("=", 2);
      var tag = Integer.parseInt(parts[0]);
      (tag == 448 || tag == 452 ? party : report).setString(tag, parts[1]);
    }
    report.addGroup(party);
    return report;
  }

  @Override
  public void toAdmin(Message message, SessionID id) {
    if (message.toString().contains("\u000135=3\u0001")) System.out.println("rejected " + message);
  }
}
