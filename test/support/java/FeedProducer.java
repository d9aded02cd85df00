import java.util.*;
import org.apache.kafka.clients.producer.*;
import org.apache.kafka.common.serialization.StringSerializer;

/**
 * Writes to a topic with Kafka's own client. Arguments: brokers, topic. Each line of input is a step of the producer
 * that it names first: `NAME open SETTING=VALUE`, `NAME send TEXT`, `NAME flush`, `NAME begin`, `commit` or `abort`.
 */
public class FeedProducer {
  public static void main(String[] args) {
    var producers = new HashMap<String, KafkaProducer<String, String>>();
    for (var input = new Scanner(System.in, "UTF-8"); input.hasNextLine(); ) {
      var words = input.nextLine().split(" ", 3);
      var producer = producers.get(words[0]);
      switch (words[1]) {
        case "open" -> {
          var setting = words[2].split("=");
          Map<String, Object> settings =
              Map.of("bootstrap.servers", args[0], "batch.size", 500_000, "linger.ms", 60_000, setting[0], setting[1]);
          producer = new KafkaProducer<>(settings, new StringSerializer(), new StringSerializer());
          if (setting[0].equals("transactional.id")) producer.initTransactions();
          producers.put(words[0], producer);
        }
        case "send" -> producer.send(new ProducerRecord<>(args[1], "FDAX", words[2]));
        case "flush" -> producer.flush();
        case "begin" -> producer.beginTransaction();
        case "commit" -> producer.commitTransaction();
        case "abort" -> producer.abortTransaction();
        default -> throw new IllegalArgumentException(words[1]);
      }
    }
    producers.values().forEach(KafkaProducer::close);
  }
}
