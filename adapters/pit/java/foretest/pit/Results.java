package foretest.pit;

import java.util.Properties;
import org.pitest.mutationtest.ClassMutationResults;
import org.pitest.mutationtest.ListenerArguments;
import org.pitest.mutationtest.MutationResult;
import org.pitest.mutationtest.MutationResultListener;
import org.pitest.mutationtest.MutationResultListenerFactory;

/** Passes results on as each class is finished, so that an interrupted run keeps them. */
public final class Results implements MutationResultListenerFactory, MutationResultListener {
    @Override
    public String name() {
        return "foretest";
    }

    @Override
    public String description() {
        return "results for foretest";
    }

    @Override
    public MutationResultListener getListener(Properties properties, ListenerArguments arguments) {
        return this;
    }

    @Override
    public void runStart() {}

    @Override
    public void handleMutationResult(ClassMutationResults results) {
        // These ran in one JVM and in this order, unless one of them ended it.
        Main.say("jvm");
        for (MutationResult result : results.getMutations()) {
            Main.say("result", Main.id(result.getDetails()), result.getStatus(), result.getKillingTests());
        }
    }

    @Override
    public void runEnd() {}
}
