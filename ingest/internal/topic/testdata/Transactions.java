import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.serialization.StringSerializer;

/**
 * Writes events 0 to 239 in transactions of ten, with each codec in turn, and aborts every third
 * transaction. Prints the key and the partition of each record.
 */
public class Transactions {
  public static void main(String[] args) throws Exception {
    String broker = args[0];
    String topic = args[1];
    int event = 0;
    for (String codec : List.of("gzip", "snappy", "lz4", "zstd")) {
      Map<String, Object> settings =
          Map.of("bootstrap.servers", broker, "transactional.id", topic, "compression.type", codec);
      try (var producer = new KafkaProducer<>(settings, new StringSerializer(), new StringSerializer())) {
        producer.initTransactions();
        for (int transaction = 0; transaction < 6; transaction++) {
          producer.beginTransaction();
          for (int i = 0; i < 10; i++, event++) {
            String key = "%d:%d:x".formatted(("" + event).length(), event);
            String value = "{\"src\":%d,\"dst\":\"x\",\"time\":%d}".formatted(event, 1_500_000_000 + event);
            producer.send(
                new ProducerRecord<>(topic, key, value),
                (written, failure) -> System.out.println(key + " " + written.partition()));
          }
          // Without a flush, an abort would drop the records before they reach the log.
          producer.flush();
          if (transaction % 3 == 2) {
            producer.abortTransaction();
          } else {
            producer.commitTransaction();
          }
        }
      }
    }
  }
}
