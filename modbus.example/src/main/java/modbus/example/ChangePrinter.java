package modbus.example;

import modbus.api.poll.PointListener;
import modbus.api.poll.Sample;
import org.osgi.service.component.annotations.Component;

/** A listener: it hears of the meter's changes of more than 0.5. */
@Component(property = {PointListener.DEVICE + "=meter", PointListener.DEADBAND + "=0.5"})
public class ChangePrinter implements PointListener {
  @Override
  public void changed(String device, Sample sample) {
    System.err.println("changed: " + sample);
  }
}
