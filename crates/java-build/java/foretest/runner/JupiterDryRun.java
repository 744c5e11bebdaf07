package foretest.runner;

import org.junit.jupiter.api.extension.ConditionEvaluationResult;
import org.junit.jupiter.api.extension.DynamicTestInvocationContext;
import org.junit.jupiter.api.extension.ExecutionCondition;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.junit.jupiter.api.extension.InvocationInterceptor;

/** While the cases are listed, lets Jupiter announce each invocation and dynamic test, and skips it. */
public final class JupiterDryRun implements ExecutionCondition, InvocationInterceptor {
    public JupiterDryRun() {}

    private static boolean isOn(ExtensionContext context) {
        return context.getConfigurationParameter("foretest.dry-run").isPresent();
    }

    @Override
    public ConditionEvaluationResult evaluateExecutionCondition(ExtensionContext context) {
        boolean isLeaf = context.getUniqueId().matches(".*/\\[(method|test-template-invocation):[^/]*");
        return isOn(context) && isLeaf
                ? ConditionEvaluationResult.disabled("only listed")
                : ConditionEvaluationResult.enabled(null);
    }

    @Override
    public void interceptDynamicTest(
            Invocation<Void> invocation, DynamicTestInvocationContext dynamicTest, ExtensionContext context)
            throws Throwable {
        if (isOn(context)) {
            invocation.skip();
        } else {
            invocation.proceed();
        }
    }
}
